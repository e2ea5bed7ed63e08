"""A model's units, and quantities such as "200 GPa". Pint loads only when one is converted."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from coursekit.errors import ModelError, keyword
from coursekit.model.formula import GREEK, NUMBER, to_ascii

FORCES = {
    **{name: name for name in ("N", "kN", "MN", "tf", "kgf", "lbf", "kip")},
    **{"t": "tf", "tonf": "tf", "lb": "lbf", "lbs": "lbf", "kips": "kip"},
}
LENGTHS = {
    **{name: name for name in ("m", "cm", "mm", "ft")},
    **{"in": "inch", "inch": "inch", "inches": "inch", "feet": "ft", "foot": "ft"},
    **dict.fromkeys(("metre", "metres", "meter", "meters"), "m"),
}
_WORDS = {
    **FORCES,
    **LENGTHS,
    **{
        name: name
        for name in [
            "km",
            "Pa",
            "kPa",
            "MPa",
            "GPa",
            "psi",
            "ksi",
            "psf",
            "ksf",
            "rad",
            "mrad",
            "J",
            "kJ",
            "MJ",
            "kg",
            "s",
            "K",
        ]
    },
    **{"Nm": "N*m", "kNm": "kN*m", "Nmm": "N*mm", "kNmm": "kN*mm", "tfm": "tf*m"},
    **{"plf": "lbf/ft", "klf": "kip/ft", "degC": "K", "degF": "degR"},
    **dict.fromkeys(("deg", "degree", "degrees"), "degree"),
}
_FOLDED = {word.casefold(): unit for word, unit in _WORDS.items() if len(word) > 2 or word == "kN"}
_QUANTITY = re.compile(rf"\s*([-+]?\s*{NUMBER}(?:\s*\*\s*10\s*\^\s*[-+]?\d\d?)?)(\s*)(\S.*?)\s*")
_FACTOR = re.compile(r"\s*([*/.-]?)\s*([A-Za-z]+)(?:\s*(?:\^|\*\*)\s*(-?\d)|(\d))?")


class Dimension(NamedTuple):
    """Powers of force, length and temperature; `angle` names the unit of a plain angle."""

    force: int = 0
    length: int = 0
    temperature: int = 0
    angle: str = ""


LENGTH, FORCE, MOMENT = Dimension(0, 1), Dimension(1), Dimension(1, 1)
PER_LENGTH, STRESS, BENDING = Dimension(1, -1), Dimension(1, -2), Dimension(1, 2)
ROTATION, DEGREES = Dimension(angle="rad"), Dimension(angle="degree")


@dataclass(frozen=True)
class Quantity:
    """A number with units, waiting for the structure that says what to convert it to."""

    text: str
    magnitude: float
    unit: str

    def __repr__(self) -> str:
        return repr(self.text)

    @property
    def could_be_formula(self) -> bool:
        """True for "2N" or "5m", which could as well be a number times a symbol."""
        return bool(re.fullmatch(rf"[-+]?{NUMBER}/?[A-Za-z]([*/][A-Za-z]|\^?\d)*", self.text))

    def dimension(self) -> Dimension:
        """The powers of force, length and temperature in its unit."""
        powers = _registry().Quantity(1, self.unit).dimensionality
        force, heat = int(powers["[mass]"]), int(powers["[temperature]"])
        length = int(powers["[length]"]) - force
        return Dimension(force, length, heat) if force or length or heat else ROTATION

    def to(self, unit: str) -> float:
        """The magnitude in `unit`, which is written as a student would: "kN*m", "mm^2"."""
        target = _unit(to_ascii(unit))
        if target is None:
            raise ModelError(f"cannot read the unit {unit!r}. Write it like 'kN*m' or 'mm^2'.")
        factor = _factor(self.unit, target)
        if factor is None:
            raise ModelError(f"{self.text!r} cannot be converted to {unit}. Check its units.")
        return float(f"{self.magnitude * factor:.15g}")


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@cache
def _factor(unit: str, target: str) -> float | None:
    import pint

    try:
        return float(_registry().Quantity(1, unit).to(target).magnitude)
    except pint.PintError:
        return None


def _unit(text: str) -> str | None:
    """Pint's spelling of a product of known units, or None if it is not one."""
    text = text.replace("°C", "degC").replace("°F", "degF").replace("°", "deg")
    text = re.sub(r"^1\s*/", "/", text.strip())
    factors, position = [], 0
    while found := _FACTOR.match(text, position):
        operator, word, power, bare_power = found.groups()
        unit = _WORDS.get(word) or _FOLDED.get(word.casefold())
        if unit is None:
            return None
        factors.append(
            f"({unit})**{int(power or bare_power or 1) * (-1 if operator == '/' else 1)}"
        )
        position = found.end()
    return "*".join(factors) if 0 < len(factors) < 9 and position == len(text) else None


def read_quantity(value: Any) -> Quantity | None:
    """The quantity in a string or a Pint quantity, or None where the string is a formula."""
    if not isinstance(value, str):
        unit = str(value.units).replace("degree_Celsius", "K").replace("delta_K", "K")
        return Quantity(f"{value:~}", float(value.magnitude), unit)
    found = _QUANTITY.fullmatch(to_ascii(value)) if len(value) < 100 else None
    if not found or found[3][0] in "*-.":
        return None
    if unit_text := _unit(found[3]):
        number = re.sub(r"\*10\^", "e", "".join(found[1].split()))
        if number.lower().count("e") < 2:
            return Quantity(found[0].strip(), float(number), unit_text)
    elif found[2] and re.fullmatch(r"[A-Za-z][a-z]{2,}", found[3]) and found[3] not in GREEK:
        raise ModelError(
            f"there is no unit {found[3]!r}. Use one such as kN, m, GPa, kip or ft; "
            f"if it is a symbol, write {found[1]}*{found[3]}."
        )
    return None


class Units(NamedTuple):
    """A force unit and a length unit.

    >>> Units.read("kN, m").of(BENDING)
    'kN·m²'
    """

    force: str
    length: str

    @staticmethod
    def read(text: object) -> Units:
        words = re.split(r"[\s,;،*·-]+", text.strip()) if isinstance(text, str) else []
        if len(words) != 2:
            raise ModelError(f"units = {text!r} must name a force and a length, as in 'kN, m'.")
        force, length = reversed(words) if words[0].lower() in LENGTHS else words
        force = FORCES[keyword("force unit", force, FORCES, "units")]
        length = LENGTHS[keyword("length unit", length, LENGTHS, "units")]
        return Units(force, length.replace("inch", "in"))

    def __str__(self) -> str:
        return f"{self.force}, {self.length}"

    def of(self, dimension: Dimension) -> str:
        """The name of the unit that plain numbers of this dimension are in."""
        degree = "°F" if self.length in ("ft", "in") else "°C"
        powers = list(zip((self.force, self.length, degree), dimension[:3], strict=True))
        raised = {1: "", 2: "²", 3: "³", 4: "⁴", 5: "⁵", 6: "⁶"}
        above = "·".join(name + raised[power] for name, power in powers if power > 0)
        below = "".join(f"/{name}{raised[-power]}" for name, power in powers if power < 0)
        return dimension.angle or above + below
