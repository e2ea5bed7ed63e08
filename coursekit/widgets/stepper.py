"""Step through a moment distribution, one release at a time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from coursekit.methods.distribution.method import moment_distribution
from coursekit.methods.distribution.stages import Stages
from coursekit.structure import Structure

if TYPE_CHECKING:
    from coursekit.widgets.explorer import Explorer


def distribution_stepper(
    structure: Structure,
    tolerance: float | None = None,
    cycles: int | None = None,
    order: str | Sequence[str] | None = None,
    modified: bool = True,
) -> Explorer:
    """Release one joint at a time, and watch the table grow and the frame relax.

    The arguments are those of `moment_distribution`. The widget has `sliders["step"]`,
    `buttons["previous"]`, `buttons["next"]` and `picture`. Moments are **clockwise**.

    >>> stepper = distribution_stepper(ck.example("beam-with-overhang"), modified=False)
    >>> stepper.buttons["next"].click()
    >>> stepper.sliders["step"].value, "1.450" in stepper.picture
    (1, True)
    """
    import ipywidgets

    from coursekit.widgets.explorer import Explorer

    stages = Stages(moment_distribution(structure, tolerance, cycles, order, modified))
    stepper = Explorer(stages.show, {"step": (0, len(stages.all) - 1, 1, 0)})
    slider = stepper.sliders["step"]
    slider.style.description_width = "3em"
    stepper.buttons = {}
    for name, by in (("previous", -1), ("next", 1)):
        button = ipywidgets.Button(description=name.capitalize(), layout={"width": "7em"})
        button.on_click(lambda _, by=by: setattr(slider, "value", slider.value + by))
        stepper.buttons[name] = button
    stepper.children[0].children = (*stepper.buttons.values(), slider)

    def enable(_: object = None) -> None:
        stepper.buttons["previous"].disabled = slider.value == slider.min
        stepper.buttons["next"].disabled = slider.value == slider.max

    slider.observe(enable, "value")
    enable()
    return stepper
