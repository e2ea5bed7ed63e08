"""Put a structure, or any function that draws or works one, on sliders."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from coursekit.display.notation import Notation
from coursekit.errors import ModelError, unknown
from coursekit.model.formula import symbol
from coursekit.structure import Structure

if TYPE_CHECKING:
    from coursekit.widgets.explorer import Explorer


def explore(subject: Structure | Callable[..., Any], /, *panels: str, **ranges: Any) -> Explorer:
    """Sliders, and a picture that follows them on scales that hold still.

    A range is (least, most), (least, most, step), a dict with min, max and optionally step and
    value, or a list of choices. A single value fixes its symbol. A structure shows its diagrams, or
    only the `panels` named. A function is called with the values by name, and may return a
    structure, a picture, a working, a sentence or several of these.

    >>> beam = ck.example("table-simple-uniform")
    >>> explorer = explore(beam, "moment", w=(0, 20), L=4, EI=5000)
    >>> explorer.sliders["w"].value = 9
    >>> ">18<" in explorer.picture
    True
    """
    from coursekit.widgets.explorer import Explorer, is_range

    if not isinstance(subject, Structure):
        if not callable(subject) or panels:
            raise ModelError(
                "explore takes a structure and the names of diagrams, or a function alone. Give "
                "each range by name, as in w=(0, 20)."
            )
        return Explorer(subject, ranges)
    given = {symbol(name) for name in ranges}
    for stray in sorted(given.difference(subject.symbols), key=str):
        raise unknown("symbol", stray.name, map(str, subject.symbols), "explore")
    fixed = {name: value for name, value in ranges.items() if not is_range(value)}
    fixed |= {s.name: float(f"{subject.nominal[s]:.2g}") for s in subject.symbols if s not in given}
    units = {name: _unit(subject, name) for name in (*ranges, *fixed)}
    moving = {name: value for name, value in ranges.items() if is_range(value)}
    explorer = Explorer(
        lambda **values: subject.subs(fixed | values).solve().diagrams(*panels), moving, units
    )
    n = Notation(decimals=True)
    sizes = {
        k: v if isinstance(v, str) or hasattr(v, "units") else f"{n.label(v)} {units[k]}"
        for k, v in fixed.items()
    }
    explorer.caption(f"{n.label(symbol(name))} = {size}".strip() for name, size in sizes.items())
    return explorer


def _unit(structure: Structure, name: str) -> str:
    dimension = structure.dimension_of(symbol(name))
    return Notation.of(structure).unit(dimension) if dimension else ""
