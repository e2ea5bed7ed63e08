"""Masses, speeds and gravity: the sizes with time in them, which a structure's units leave out."""

from __future__ import annotations

import re
from typing import Any

from coursekit.errors import ModelError
from coursekit.model.formula import NUMBER, to_ascii
from coursekit.model.units import Quantity, Units
from coursekit.model.values import Value, free_symbols, is_zero, read

# The unit of each that goes with a force and a length.
TIMED = {"mass": "{0.force}*s^2/{0.length}", "speed": "{0.length}/s", "g": "{0.length}/s^2"}
GRAVITY = "9.81 m/s^2"
_EXAMPLES = {"mass": "80 kg", "speed": "3 m/s", "g": GRAVITY}
_SHORT = {"N·s²/m": "kg", "kN·s²/m": "t", "N·s²/mm": "t"}
# Only in these is a plain number what a student takes it to be.
_EXPECTED = ("kg", "m/s", "ft/s", "in/s", "m/s²", "ft/s²")
# Elsewhere in a model t and lb are forces, and g and h are symbols.
_EVERYDAY = {
    **dict.fromkeys(("t", "tonne", "tonnes", "Mg"), (1000, "kg")),
    **dict.fromkeys(("lb", "lbs", "lbm"), (0.45359237, "kg")),
    **dict.fromkeys(("km/h", "km/hr", "kph"), (1 / 3.6, "m/s")),
    "g": (0.001, "kg"),
    "slug": (1, "lbf*s^2/ft"),
    "mph": (0.44704, "m/s"),
}


def timed_unit(key: str, units: Units) -> str:
    """The unit of "mass", "speed" or "g" that goes with a structure's units."""
    unit = TIMED[key].format(units).replace("*", "·").replace("^2", "²")
    return _SHORT.get(unit, unit)


def _read(key: str, typed: Any) -> Value:
    text = to_ascii(typed).strip() if isinstance(typed, str) else ""
    # "2t" is left alone, since it could be twice a symbol.
    found = re.fullmatch(rf"([-+]?{NUMBER})(?:\s+|(?=[a-z]\S))(\S+)", text)
    if not found or found[2] not in _EVERYDAY:
        return read(typed, key)
    size, unit = _EVERYDAY[found[2]]
    return Quantity(text, float(found[1]) * size, read(f"1 {unit}").unit)


def read_timed(key: str, typed: Any, units: Units | None) -> Value:
    """A mass, a speed or g in that unit. What cannot be converted is left for the caller."""
    value = _read(key, typed)
    if units is None:
        return value
    remedy = f'Write it like {key}="{_EXAMPLES[key]}".'
    if isinstance(value, Quantity):
        try:
            return value if value.could_be_formula else value.to(TIMED[key].format(units))
        except ModelError:
            raise ModelError(f"{key}: {value!r} has the wrong kind of unit. {remedy}") from None
    if isinstance(typed, str) and re.fullmatch(rf"\s*{NUMBER}\s+[A-Za-z][\w/^]*\s*", typed):
        raise ModelError(
            f"{key}: the unit of {typed!r} is not known. {remedy} Or put a * before a symbol."
        )
    unit = timed_unit(key, units)
    if unit not in _EXPECTED and not (free_symbols(value) or is_zero(value)):
        raise ModelError(
            f'{key}={typed} is ambiguous: in a "{units}" structure a plain number would mean '
            f"{typed} {'tonnes' if unit == 't' else unit}. {remedy}"
        )
    return value
