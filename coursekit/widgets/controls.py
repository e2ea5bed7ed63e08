"""An explorer with one slider that counts steps, and buttons to move it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import ipywidgets

from coursekit.display.blocks import Figure
from coursekit.display.scene import Scene
from coursekit.display.web import Html
from coursekit.display.working import Working
from coursekit.widgets.explorer import Explorer


class Stepper(Explorer):
    """It has `sliders["step"]`, `buttons["previous"]`, `buttons["next"]` and `picture`."""

    def __init__(self, show: Callable[[int], Any], first: int, last: int) -> None:
        slider = ipywidgets.IntSlider(first, first, last, description="step")
        slider.style.description_width, slider.layout.width = "3em", "24em"
        super().__init__(show, {"step": slider})
        self.buttons = {}
        for name, by in (("previous", -1), ("next", 1)):
            button = ipywidgets.Button(description=name.capitalize(), layout={"width": "7em"})
            button.on_click(lambda _, by=by: setattr(slider, "value", slider.value + by))
            self.buttons[name] = button
        self._controls.children = (*self.buttons.values(), slider)
        slider.observe(self._enable, "value")
        self._enable()

    def _enable(self, _: object = None) -> None:
        slider = self.sliders["step"]
        self.buttons["previous"].disabled = slider.value == slider.min
        self.buttons["next"].disabled = slider.value == slider.max


class Revealer(Stepper):
    """A working's steps, typeset by the notebook so that they look as they do in a lesson."""

    _VIEW = ipywidgets.HTMLMath

    def __init__(self, working: Working, keep: bool) -> None:
        count = len(working.steps)
        super().__init__(lambda step: working[0 if keep else step - 1 : step], 1, count)

    def _learn_scales(self) -> None:
        """The pictures of different steps have no scale in common."""
        self._scales.learning = False

    def _markup(self, part: Working) -> str:
        html = Html(standalone=False)
        blocks = (html.block(p) if isinstance(p, Figure) else p[0] for p in part._parts(html))
        return f'<div class="jp-RenderedHTMLCommon">{html.wrap("".join(blocks))}</div>'

    def _scenes(self) -> list[Scene]:
        steps = (step for part in self._shown for step in part.steps)
        return [block.scene for step in steps for block in step.blocks if isinstance(block, Figure)]
