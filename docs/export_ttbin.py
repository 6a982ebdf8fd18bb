"""Exports a Swabian .ttbin recording as a .dump file that timebin reads, overflow records included.

Usage: python export_ttbin.py run.ttbin run.dump
It needs the TimeTagger module from Swabian Instruments' software.
"""

import sys

import numpy as np

try:
    from Swabian import TimeTagger
except ImportError:  # Before about version 2.20.
    import TimeTagger

RECORD = np.dtype([("type", "u1"), ("reserved", "u1"), ("missed", "<u2"), ("channel", "<i4"), ("time", "<i8")])

source, target = sys.argv[1:]
reader = TimeTagger.FileReader(source)
with open(target, "xb") as dump:
    while reader.hasData():
        chunk = reader.getData(1_000_000)
        records = np.zeros(chunk.size, RECORD)
        records["type"] = chunk.getEventTypes()
        records["missed"] = chunk.getMissedEvents()
        records["channel"] = chunk.getChannels()
        records["time"] = chunk.getTimestamps()
        records.tofile(dump)
