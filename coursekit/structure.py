"""The public Structure: a model that can be solved, drawn and saved."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from coursekit.analysis import solver
from coursekit.analysis.solution import Solution
from coursekit.display.drawing import drawing
from coursekit.display.scene import Scene
from coursekit.model import disk, toml
from coursekit.model.model import Model


class Structure(Model):
    """A plane beam, truss or frame, in numbers or symbols. It is immutable, and draws itself.

    `nodes` maps a name to x or (x, y), with y up. `supports` maps a node to "fixed", "pin",
    "roller", "guided" or a Support. A downward load is negative, and moments are anticlockwise.

    >>> L, w, EI = ck.symbols("L w EI")
    >>> beam = Structure(
    ...     nodes={"A": 0, "B": L},
    ...     members=[ck.Member("AB", EI=EI)],
    ...     supports={"A": "fixed", "B": "roller"},
    ...     loads=[ck.Distributed("AB", qy=-w)],
    ... )
    >>> beam.solve().reaction("B").fy
    3*L*w/8
    >>> round(beam.subs(L=4, w=10, EI=5000).solve().reaction("B").fy, 9)
    15.0
    """

    def solve(self, exact: bool = False) -> Solution:
        """Find the forces and displacements: exactly if asked, or if there is any symbol.

        >>> ck.example("trap-both-ends-hinged").solve(exact=True).reaction("A").fy
        45
        """
        return solver.solve(self, exact)

    def plot(self, ax: Any = None) -> Scene:
        """The textbook drawing; it is also drawn on the matplotlib axes `ax`, if given.

        >>> ck.example("knee-frame").plot()
        <Picture: Beam and column, far ends fixed>
        """
        picture = drawing(self)
        if ax is not None:
            picture.plot(ax)
        return picture

    def to_toml(self) -> str:
        """The text of this structure's model file.

        >>> ck.example("knee-frame").to_toml().splitlines()[0]
        'format = 1'
        """
        return toml.dumps(self)

    def save(self, path: disk.PathLike, overwrite: bool = False) -> Path:
        """Write a model file that `ck.load` reads back as an equal structure.

        A file that holds something else is kept, unless `overwrite`.

        >>> beam = ck.example("stepped-beam")
        >>> ck.load(beam.save("beam.toml")) == beam
        True
        """
        return disk.write(path, self.to_toml(), overwrite)

    def _repr_mimebundle_(self, **_: object) -> tuple[dict[str, Any], dict[str, Any]]:
        data, metadata = self.plot()._repr_mimebundle_()
        return data | {"text/plain": repr(self)}, metadata
