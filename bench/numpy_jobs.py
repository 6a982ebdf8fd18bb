"""The NumPy yardsticks: what a lab's own vectorised scripts do. Each job times itself and prints JSON."""

import json
import sys
import time

import numpy as np

# Chunks that stay in the cache are quicker than whole files.
CHUNK = 1 << 17


def count_sorted(keys, d, bin_size):
    """Counts frames with one click a side. A key is 8 * time + detector."""
    frame, place = np.divmod(keys >> 3, (d + 1) * bin_size)
    inside = np.flatnonzero(place < d * bin_size)
    frame = frame[inside]
    same = np.concatenate(([False], frame[1:] == frame[:-1], [False]))
    first = np.flatnonzero(same[1:-1] & ~same[:-2] & ~same[2:])
    one, other = ((keys[at] & 7) * d + place[at] // bin_size for at in (inside[first], inside[first + 1]))
    alice, bob = np.minimum(one, other), np.maximum(one, other) - 3 * d
    mixed = (alice < 3 * d) & (bob >= 0)
    return np.bincount(alice[mixed] * 3 * d + bob[mixed], minlength=9 * d * d)


def frames(path, delays, d=4, bin_size=2000):
    delays = np.array(delays, dtype=np.int64)
    period = (d + 1) * bin_size
    counts = np.zeros(9 * d * d, dtype=np.int64)
    waiting = np.empty(0, dtype=np.int64)
    overflow = tags = 0
    with open(path, "rb") as file:
        file.seek(file.read(1 << 14).index(b"Header_End") + 48)
        while (words := np.fromfile(file, dtype="<i4", count=CHUNK)).size:
            field = (words & 0x1FFFFFF).astype(np.int64)
            is_tag = words >= 0
            overflows = overflow + np.cumsum(field * ~is_tag)
            overflow = overflows[-1]
            times = ((overflows << 25) + field)[is_tag]
            if not times.size:
                continue
            detector = words[is_tag] >> 25
            tags += times.size
            keys = np.concatenate((waiting, (times - delays[detector]) * 8 + detector))
            keys.sort(kind="stable")
            settled = np.searchsorted(keys, (times[-1] - delays.max()) // period * period * 8)
            counts += count_sorted(keys[:settled], d, bin_size)
            waiting = keys[settled:]
    counts += count_sorted(waiting, d, bin_size)
    return {"tags": tags, "counts": counts.tolist()}


def loadtxt(path):
    return {"tags": len(np.loadtxt(path, delimiter=",", skiprows=1, dtype=np.int64))}


def simulate(model, duration, theta=0.75, bin_size=2000, block=0.02):
    """The continuous model's tags in order of time, drawing only what is detected."""
    random = np.random.default_rng(1)
    seen = 1 - model["loss"]

    def outcomes(n):
        draw = random.random(n)
        return (draw > theta).astype(np.int64) + (draw > (1 + theta) / 2)

    tags = 0
    for start in np.arange(round(duration / block)) * block * 1e12:
        births = start + random.random(random.poisson(model["pairRate"] * seen * seen * block)) * block * 1e12
        n = births.size
        alice, bob = outcomes(n), outcomes(n)
        arms = random.integers(0, 2, (2, n)) * np.stack((alice > 0, bob > 0))
        agree = random.random(n) < (1 + model["visibility"]) / 2
        bob = np.where((alice > 0) & (bob > 0) & (arms[0] == arms[1]), np.where(agree, alice, 3 - alice), bob)
        times = (births + arms * bin_size + random.normal(0, model["jitter"] * 1e12, (2, n))).astype(np.int64)
        keys = [times[0] * 8 + alice + 1, times[1] * 8 + bob + 4]
        for first_channel in (1, 4):
            lone = random.poisson(model["pairRate"] * seen * (1 - seen) * block)
            keys.append(
                (start + random.random(lone) * block * 1e12).astype(np.int64) * 8 + outcomes(lone) + first_channel
            )
        keys = np.sort(np.concatenate(keys))
        times, channels = keys >> 3, keys & 7
        tags += min(times.size, channels.size)
    return {"tags": tags}


if __name__ == "__main__":
    job = {"frames": frames, "loadtxt": loadtxt, "simulate": simulate}[sys.argv[1]]
    began = time.perf_counter()
    outcome = job(**json.loads(sys.argv[2]))
    print(json.dumps({**outcome, "seconds": time.perf_counter() - began}))
