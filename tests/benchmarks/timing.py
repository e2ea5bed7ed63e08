"""Time two jobs turn about, so that both meet the same machine."""

import gc
import time
from statistics import median


def seconds(job, collect=True):
    if collect:
        gc.collect()
    start = time.perf_counter()
    result = job()
    return time.perf_counter() - start, result


def race(ours, theirs, rounds, batch=0.0):
    """The median time of a call, and the last result, for each job; after one round to warm up.

    With `batch`, each turn repeats its job for at least that many seconds.
    """
    times, results = ([], []), [None, None]
    for _ in range(rounds + 1):
        for i, job in enumerate((ours, theirs)):
            turn = []
            while not turn or sum(turn) < batch:
                taken, results[i] = seconds(job, collect=not turn)
                turn.append(taken)
            times[i].append(sum(turn) / len(turn))
    return [(median(times[i][1:]), results[i]) for i in (0, 1)]


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def ms(taken):
    return f"{1000 * taken:.3g} ms" if taken < 0.9995 else f"{taken:.2f} s"
