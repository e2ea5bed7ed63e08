"""Every refusal that coursekit makes, and the one warning that it gives."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from difflib import get_close_matches


class CoursekitError(Exception):
    """A refusal that names the item, the cause and the remedy."""

    def _render_traceback_(self) -> list[str]:
        # IPython shows this in place of a traceback through code that the student did not write.
        return [f"{type(self).__name__}: {self}"]


class ModelError(CoursekitError):
    """The description of a structure, or a question about it, cannot be used."""


class LimitError(ModelError):
    """A file, formula or symbolic system is past the documented limits."""


class MethodError(CoursekitError):
    """A hand method does not apply to this structure."""


class UnstableError(CoursekitError):
    """The structure is a mechanism.

    `mode` maps each node that moves to its (dx, dy, rotation), and `picture` draws the motion.
    """

    def __init__(
        self,
        message: str,
        mode: Mapping[str, tuple[float, float, float]] | None = None,
        picture: object = None,
    ) -> None:
        super().__init__(message)
        self.mode = dict(mode or {})
        self.picture = picture

    def _render_traceback_(self) -> list[str]:
        if self.picture is not None:
            from IPython.display import display

            display(self.picture)
        return super()._render_traceback_()


class AccuracyWarning(UserWarning):
    """Round-off has taken digits from a floating-point result."""


def listing(names: Iterable[object], most: int = 12, joint: str = "and") -> str:
    """Names as prose: "A, B and C"."""
    words = [str(name) for name in names]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most} more"]
    return f" {joint} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def unknown(kind: str, name: object, valid: Iterable[str], where: str = "") -> ModelError:
    """The error for a name that is not among the valid ones, with the nearest that is."""
    choices = list(valid)
    folded = {choice.casefold(): choice for choice in choices[:2000]}
    typed = str(name)[:80].casefold()
    near = [typed[::-1]] if typed not in folded and typed[::-1] in folded else []
    near = near or get_close_matches(typed, folded, n=1, cutoff=0.5)
    guess = f" Did you mean {folded[near[0]]!r}?" if near else ""
    offer = f" Choose from {listing(choices, 20, 'or')}." if choices else " There are none."
    opening = f"{where}: there" if where else "There"
    return ModelError(f"{opening} is no {kind} {repr(name)[:80]}.{guess}{offer}")


def keyword(kind: str, word: object, valid: Iterable[str], where: str = "") -> str:
    """The valid spelling of a keyword typed in any letter case."""
    choices = list(valid)
    if isinstance(word, str):
        if word in choices:
            return word
        for choice in choices:
            if choice.casefold() == word.strip().casefold():
                return choice
    raise unknown(kind, word, choices, where)
