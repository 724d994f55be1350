"""Times the baselines on one thread. Reads one request as JSON, and prints one answer."""

import json
import os
import sys
import time

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"

import numpy as np

from mbmp import mbmp, steering


def median_seconds(work, rounds: int) -> float:
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def search(request: dict) -> dict:
    dictionary = steering(np.array(request["positions"]), np.linspace(-1, 1, request["grid"]))
    channels = len(request["positions"])
    problems = [
        np.ascontiguousarray((np.array(re) + 1j * np.array(im)).reshape(-1, channels).T)
        for re, im in request["snapshots"]
    ]
    supports = [mbmp(dictionary, snapshots, request["branches"]) for snapshots in problems]
    seconds = []
    # Whichever precision is faster here stands as the baseline.
    for kind in (np.complex128, np.complex64):
        atoms, cast = dictionary.astype(kind), [snapshots.astype(kind) for snapshots in problems]
        seconds.append(median_seconds(lambda: [mbmp(atoms, each, request["branches"]) for each in cast], 7))
    return {"seconds": min(seconds) / len(problems), "supports": supports}


if __name__ == "__main__":
    request = json.load(sys.stdin)
    json.dump({"search": search}[request["work"]](request), sys.stdout)
