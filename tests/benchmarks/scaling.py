"""Time and memory at ten times the size, beside the bare factorisation.

python tests/benchmarks/scaling.py      each frame runs in a process of its own (Linux or macOS)
"""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor

from frames import end_forces, tower
from timing import header, ms, row, seconds

from coursekit.analysis import arithmetic

SIZES = (30, 100), (95, 316)
KINDS = {
    "With EA": {},
    "With EA, random order": {"shuffled": True},
    "Inextensible": {"EA": None},
    "Inextensible, random order": {"EA": None, "shuffled": True},
}


def measure(size, keys):
    """The best of three times, the part of it spent in factorising, and the peak memory in MB."""
    solve, inside, runs = arithmetic._solve_sparse, [], []

    def timed(*arguments):
        taken, result = seconds(lambda: solve(*arguments), collect=False)
        inside.append(taken)
        return result

    arithmetic._solve_sparse = timed
    for _ in range(3):
        inside.clear()
        runs.append((seconds(lambda: end_forces(tower(*size, **keys)))[0], sum(inside)))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return *min(runs), peak / (1e6 if sys.platform == "darwin" else 1e3)


if __name__ == "__main__":
    header("Frame", "6,100 members", "60,356 members", "Growth", "Of the factorisation", "Memory")
    for name, keys in KINDS.items():
        with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
            small, large = (pool.submit(measure, size, keys).result() for size in SIZES)
        growth = (f"{large[i] / small[i]:.0f}×" for i in (0, 1))
        row(name, ms(small[0]), ms(large[0]), *growth, f"{small[2]:.0f} to {large[2]:.0f} MB")
