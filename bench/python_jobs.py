"""Times timebin.run from Python on the same tags as a PTU file, as arrays and as chunks, and prints that as JSON.

Usage: python python_jobs.py pipeline.json tags.ptu rounds
"""

import json
import statistics
import sys
import time

import numpy as np

import timebin

CHUNK = 1_000_000

pipeline, ptu, rounds = sys.argv[1:]
tags = timebin.read(ptu)
# As most taggers' libraries hand them out.
times, channels = tags.times, tags.channels.astype(np.int32)


def chunks():
    for start in range(0, len(times), CHUNK):
        yield times[start : start + CHUNK], channels[start : start + CHUNK]


JOBS = {
    "a PTU file": lambda: timebin.run(pipeline, ptu),
    "arrays": lambda: timebin.run(pipeline, times=times, channels=channels, tick=tags.tick),
    "an iterator of chunks": lambda: timebin.run(pipeline, chunks(), tick=tags.tick),
    "a PTU file, on one thread": lambda: timebin.run(pipeline, ptu, threads=1),
}
seconds, counts = {name: [] for name in JOBS}, {}
for _ in range(int(rounds)):
    for name, job in JOBS.items():
        start = time.perf_counter()
        result = job()
        seconds[name].append(time.perf_counter() - start)
        counts[name] = [result.clicks[matrix].tolist() for matrix in ("cc", "dd11", "dd12", "dd21", "dd22")]

medians = {name: statistics.median(values) for name, values in seconds.items()}
print(json.dumps({name: {"seconds": s, "rate": len(tags) / s, "counts": counts[name]} for name, s in medians.items()}))
