"""Pipes a Swabian Time Tagger's tags into timebin live. UNTRIED ON HARDWARE: it has only met a stand-in for the module.

Usage: python stream_swabian.py link.yaml [options of timebin live]
Set CHANNELS, and add your trigger levels. It needs the TimeTagger module from Swabian Instruments' software.
"""

import shutil
import subprocess
import sys
import time

import numpy as np

try:
    from Swabian import TimeTagger
except ImportError:  # Before about version 2.20.
    import TimeTagger

CHANNELS = [1, 2, 3, 4, 5, 6]
BUFFER = 10_000_000
RECORD = np.dtype([("type", "u1"), ("reserved", "u1"), ("missed", "<u2"), ("channel", "<i4"), ("time", "<i8")])
OVERFLOW_BEGINS, OVERFLOW_ENDS = 2, 3

pipeline, *options = sys.argv[1:]
tagger = TimeTagger.createTimeTagger()
stream = TimeTagger.TimeTagStream(tagger, BUFFER, CHANNELS)
live = subprocess.Popen([shutil.which("timebin"), "live", pipeline, "-", *options], stdin=subprocess.PIPE)
lost_since = None
try:
    while stream.isRunning():
        time.sleep(0.05)
        chunk = stream.getData()
        if chunk.size == 0:
            continue
        records = np.zeros(chunk.size, RECORD)
        records["type"], records["missed"] = chunk.getEventTypes(), chunk.getMissedEvents()
        records["channel"], records["time"] = chunk.getChannels(), chunk.getTimestamps()
        if lost_since is not None:  # A full buffer drops tags. Saying so keeps that time out of the rates.
            gap = [(OVERFLOW_BEGINS, 0, 0, 0, lost_since), (OVERFLOW_ENDS, 0, 0, 0, records["time"][0])]
            live.stdin.write(np.array(gap, RECORD).tobytes())
        lost_since = records["time"][-1] if chunk.size == BUFFER else None
        live.stdin.write(records.tobytes())
        live.stdin.flush()
except (KeyboardInterrupt, BrokenPipeError):
    pass
finally:
    TimeTagger.freeTimeTagger(tagger)
    live.communicate()
sys.exit(live.returncode)
