"""The widget behind `explore`: sliders that feed one HTML picture."""

from __future__ import annotations

import inspect
import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from html import escape
from numbers import Real
from typing import Any

import ipywidgets

from coursekit.display import style
from coursekit.display.notation import tex_symbol
from coursekit.display.plain import plain
from coursekit.display.scene import Scene, grid
from coursekit.display.steady import Scales
from coursekit.errors import ModelError
from coursekit.model.part import read_keys
from coursekit.widgets.markup import markup, message, parts

_SMALL = '<div style="font-size:0.9em;opacity:0.75;line-height:1.4">{}</div>'
_LOW = r'<span style="font-size:0.8em;vertical-align:-0.25em">\1</span>'
# A slider can be sized only through the variables of the widgets' style sheet. The view is left
# at the usual size, since what it shows is enlarged already.
_LARGE = """<style>.coursekit-{name} {{
  font-size: {size:.0f}px; --jp-widgets-font-size: {size:.0f}px;
  --jp-widgets-inline-height: {line:.0f}px; --jp-widgets-inline-width-tiny: 4.5em;
  --jp-widgets-slider-handle-size: {size:.0f}px }}
.coursekit-{name} > :nth-child(2) {{ font-size: 13px; --jp-widgets-font-size: 13px }}</style>"""


def is_range(value: Any) -> bool:
    return isinstance(value, tuple | list | range | Mapping | ipywidgets.IntSlider)


def _slider(name: str, given: Any, unit: str) -> Any:
    if isinstance(given, ipywidgets.IntSlider):
        return given
    wordy = "mathit" in tex_symbol(name)
    label = name.replace("_", " ") if wordy else plain(tex_symbol(name), subscripts=True)
    looks = {
        "description": re.sub(r"_\{(.*?)\}", _LOW, escape(label + f" ({unit})" * bool(unit))),
        "description_allow_html": True,
        "tooltip": name,
        "style": {"description_width": "8.5em"},
        "layout": {"width": "27em"},
    }
    if isinstance(given, list | range) and given:
        return ipywidgets.SelectionSlider(
            options=[(str(choice), choice) for choice in given], **looks
        )
    keys = ["min", "max", "step", "value"]
    table = (
        read_keys(given, keys, f"The range of {name}")
        if isinstance(given, Mapping)
        else dict(zip(keys, given, strict=False))
    )
    finite = all(isinstance(value, Real) and math.isfinite(value) for value in table.values())
    low, high = table.get("min", 0), table.get("max", 0)
    if not (
        finite
        and len(given) <= 4
        and low <= table.get("value", low) <= high
        and low < high
        and table.get("step", 1) > 0
    ):
        raise ModelError(
            f"{name}={given!r} is not a range. Give the least and the most as numbers, like "
            f"{name}=(1, 10), with any step positive and any starting value between them."
        )
    decade = 10.0 ** math.floor(math.log10((high - low) / 40))
    step = table.get("step") or max(
        n * decade for n in (1, 2, 5) if n * decade <= (high - low) / 39.9
    )
    value = table.get("value", low + step * round((high - low) / step / 2))
    if all(isinstance(number, int) for number in (low, high, step, value)):
        return ipywidgets.IntSlider(value, low, high, step, **looks)
    places = max(
        -int(Decimal(f"{number:.6g}").as_tuple().exponent) for number in (step, low, value)
    )
    looks["readout_format"] = f".{max(places, 0)}f" if places < 7 and high < 1e8 else ".3e"
    return ipywidgets.FloatSlider(float(f"{value:.12g}"), min=low, max=high, step=step, **looks)


def ends(slider: Any) -> list[Any]:
    """A slider's extreme values; every one, if it is a short list of choices."""
    if not hasattr(slider, "options"):
        return [slider.min, slider.max]
    choices = [choice for _, choice in slider.options]
    return choices if len(choices) <= 6 else [choices[0], choices[-1]]


class Explorer(ipywidgets.VBox):
    """`sliders` holds the sliders by name, `picture` the markup on show, `error` any failure."""

    _VIEW = ipywidgets.HTML

    def __init__(
        self,
        function: Callable[..., Any],
        ranges: Mapping[str, Any],
        units: Mapping[str, str] | None = None,
    ) -> None:
        try:
            inspect.signature(function).bind(**ranges)
        except TypeError as error:
            raise ModelError(
                f"The ranges do not fit the function: {error}. Give one for each argument."
            ) from None
        self._function, self._scales = function, Scales()
        self._theme = replace(style.current)  # kept, since the frames are fitted to it
        self._fixed = {name: value for name, value in ranges.items() if not is_range(value)}
        self.sliders = {
            name: _slider(name, given, (units or {}).get(name, ""))
            for name, given in ranges.items()
            if is_range(given)
        }
        self.error: Exception | None = None
        self._view, self._caption, self._shown = self._VIEW(), ipywidgets.HTML(), list[Any]()
        self._controls = ipywidgets.Box(
            list(self.sliders.values()), layout={"flex_flow": "row wrap"}
        )
        super().__init__([self._controls, self._view, self._caption])
        self._enlarge()
        self._learn_scales()
        self._update()
        for slider in self.sliders.values():
            slider.observe(self._update, "value")

    @property
    def picture(self) -> str:
        return str(self._view.value)

    def caption(self, fixed: Iterable[str]) -> None:
        """Say what is held fixed, under the picture."""
        text = ", ".join(fixed)
        self._caption.value = _SMALL.format(f"Fixed: {escape(text)}") if text else ""

    def _enlarge(self) -> None:
        """Bring the sliders, the buttons and the captions up to the theme's size of type."""
        name, size = self._theme.name, 13 * self._theme.zoom * self._theme.type
        if size != 13:
            sheet = _LARGE.format(name=name, size=size, line=1.8 * size)
            self.children += (ipywidgets.HTML(sheet, layout={"display": "none"}),)
            self.add_class(f"coursekit-{name}")

    def _markup(self, part: Any) -> str:
        return markup(part)

    def _scenes(self) -> list[Scene]:
        return [part for part in self._shown if isinstance(part, Scene)]

    def _learn_scales(self) -> None:
        """Fit the scales to each slider's two ends, and then the frame to those scales."""
        trials = [
            {},
            *({name: end} for name, slider in self.sliders.items() for end in ends(slider)),
        ]
        for _ in range(2):
            self._scales.sizes = {
                key: size for key, size in self._scales.sizes.items() if key[0] != "frame"
            }
            for changes in trials:
                self._render(changes)
            if not self._scales.sizes:
                break
        self._scales.learning = False

    def _render(self, changes: Mapping[str, Any]) -> str:
        values = {name: slider.value for name, slider in self.sliders.items()}
        values = {name: float(f"{v:.12g}") if type(v) is float else v for name, v in values.items()}
        try:
            with self._scales.held(), style.using(self._theme):
                self._shown = parts(self._function(**self._fixed | values | dict(changes)))
                shown = "".join(map(self._markup, self._shown))
        except Exception as error:  # noqa: BLE001  # raised inside a callback, it would show nowhere
            self.error, self._shown = error, []
            return message(error)
        self.error = None
        return (
            shown
            + _SMALL.format("A scale has been reduced so that this fits.") * self._scales.outgrown
        )

    def _update(self, _: object = None) -> None:
        self._view.value = self._render({})

    def _repr_mimebundle_(self, **options: Any) -> Any:
        """The widget, and a still of it for a notebook that has not been run yet."""
        data = super()._repr_mimebundle_(**options)
        if scenes := self._scenes():
            still = grid(scenes, 1)
            still.note = f"Run this cell to move {', '.join(self.sliders)}."
            picture, metadata = still._repr_mimebundle_()
            return picture | data, metadata
        return data

    def __repr__(self) -> str:
        return f"<Sliders for {', '.join(self.sliders)}: run this cell to use them>"
