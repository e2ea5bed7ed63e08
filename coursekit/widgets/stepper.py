"""Step through any working, or through a moment distribution one release at a time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from coursekit.analysis.solution import Solution
from coursekit.display.working import Working
from coursekit.errors import ModelError
from coursekit.methods.distribution.method import moment_distribution
from coursekit.methods.distribution.stages import Stages
from coursekit.structure import Structure

if TYPE_CHECKING:
    from coursekit.widgets.controls import Stepper


def distribution_stepper(
    structure: Structure,
    tolerance: float | None = None,
    cycles: int | None = None,
    order: str | Sequence[str] | None = None,
    modified: bool = True,
) -> Stepper:
    """Release one joint at a time, and watch the table grow and the frame relax.

    The arguments are those of `moment_distribution`. The widget has `sliders["step"]`,
    `buttons["previous"]`, `buttons["next"]` and `picture`. Moments are **clockwise**.

    >>> stepper = distribution_stepper(ck.example("beam-with-overhang"), modified=False)
    >>> stepper.buttons["next"].click()
    >>> stepper.sliders["step"].value, "1.450" in stepper.picture
    (1, True)
    """
    from coursekit.widgets.controls import Stepper

    stages = Stages(moment_distribution(structure, tolerance, cycles, order, modified))
    return Stepper(stages.show, 0, len(stages.all) - 1)


def reveal(working: Working | Solution, keep: bool = False) -> Stepper:
    """Show any working a step at a time. With `keep`, earlier steps stay on show.

    The widget has `sliders["step"]`, which counts from 1, `buttons["previous"]`, `buttons["next"]`
    and `picture`.

    >>> board = reveal(ck.force_method(ck.example("propped-cantilever")))
    >>> board.buttons["next"].click()
    >>> "2. Redundants" in board.picture, "1. The structure" in board.picture
    (True, False)
    """
    from coursekit.widgets.controls import Revealer

    if isinstance(working, Solution):
        working = working.summary()
    if not isinstance(working, Working):
        raise ModelError(
            f"reveal takes a working, not {type(working).__name__}. Call a method first, as in "
            "ck.reveal(ck.slope_deflection(beam))."
        )
    if not working.steps:
        raise ModelError("This working has no steps to reveal. Add some, or take a wider slice.")
    return Revealer(working, keep)
