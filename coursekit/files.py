"""Open model files, and the examples that come with coursekit."""

from __future__ import annotations

from coursekit.errors import ModelError, keyword
from coursekit.model import disk, toml
from coursekit.structure import Structure


def load(path: disk.PathLike) -> Structure:
    """The structure in a model file.

    >>> load(example("knee-frame").save("frame.toml")).title
    'Beam and column, far ends fixed'
    """
    table = toml.parse(disk.read_text(path), str(path))
    try:
        return Structure(**toml.arguments(table))
    except ModelError as error:
        raise type(error)(f"{path}: {error}") from None


def examples() -> list[str]:
    """The names of the structures that come with coursekit.

    >>> "sway-portal" in examples()
    True
    """
    return sorted(path.stem for path in (disk.shipped("data") / "examples").glob("*.toml"))


def example(name: str) -> Structure:
    """One of the structures that `examples()` lists.

    >>> example("sway-portal")
    <Structure 'Portal frame that sways': 5 nodes, 4 members, 4 loads>
    """
    return load(disk.shipped("data") / "examples" / f"{keyword('example', name, examples())}.toml")
