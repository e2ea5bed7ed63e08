"""How long the examples, the notebooks and their sliders take.

python tests/benchmarks/workbook.py
"""

import json
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from sympy.core.cache import clear_cache
from timing import header, ms, row, seconds

import coursekit as ck

TIME_SLIDERS = """
import gc, json, statistics, time
from coursekit.widgets.explorer import Explorer
slowest = {}
for explorer in [item for item in gc.get_objects() if issubclass(type(item), Explorer)]:
    for name, slider in explorer.sliders.items():
        start, times = slider.value, []
        if hasattr(slider, "options"):
            values = [value for _, value in slider.options][:12]
        else:
            count = round((slider.max - slider.min) / slider.step)
            values = [slider.min + slider.step * round(count * i / 8) for i in range(9)]
        for value in values:
            if value != slider.value:
                began = time.perf_counter()
                slider.value = value
                times.append(time.perf_counter() - began)
        slowest[name] = max(slowest.get(name, 0), statistics.median(times))
        slider.value = start
print(json.dumps(slowest))
"""


def solve_exactly(name):
    clear_cache()
    structure = ck.example(name)
    solution = structure.solve(exact=True)
    return [
        *map(solution.displacement, structure.nodes),
        *map(solution.reaction, structure.supports),
    ]


if __name__ == "__main__":
    taken, name = max(
        (seconds(lambda name=name: solve_exactly(name))[0], name) for name in ck.examples()
    )
    print(f"Slowest of {len(ck.examples())} examples, solved exactly: {name}, {ms(taken)}")
    header("Notebook", "Run, with kernel start", "Slowest slider", "Its median move")
    for path in sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb")):
        notebook, marks = nbformat.read(path, 4), [time.perf_counter()]
        notebook.cells.append(nbformat.v4.new_code_cell(TIME_SLIDERS))
        client = NotebookClient(notebook, kernel_name="python3")
        client.on_cell_start = lambda marks=marks, **_: marks.append(time.perf_counter())
        client.execute()
        sliders = json.loads(notebook.cells[-1].outputs[-1].text)
        slowest = max(sliders, key=sliders.get)
        row(path.stem, f"{marks[-1] - marks[0]:.0f} s", f"`{slowest}`", ms(sliders[slowest]))
