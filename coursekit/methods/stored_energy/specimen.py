"""A tensile test: the modulus, the yield stress, and the areas under the curve."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from coursekit.display.blocks import literal
from coursekit.display.chart import Chart
from coursekit.display.notation import Notation
from coursekit.display.scene import Scene, grid
from coursekit.display.working import Working
from coursekit.errors import LimitError, ModelError, listing
from coursekit.methods.stored_energy.integrals import positive
from coursekit.methods.stored_energy.readings import Column, Readings, Wanted, read_columns
from coursekit.model import disk
from coursekit.model.formula import to_ascii
from coursekit.model.units import LENGTH, STRESS, Dimension, Units
from coursekit.model.values import free_symbols

OFFSET = 0.002
STIFFEST = 1.3e6  # MPa
MOST_ELASTIC = 0.02  # strength over E: less in any metal, and more for any given in per cent
_PSI, _LBF, _KGF = 0.006894757293168, 4.4482216152605, 9.80665
# Each unit in MPa, plain strain, N or mm.
_UNITS: dict[str, Mapping[str, float]] = {
    "stress": {
        **{"MPa": 1, "N/mm2": 1, "MN/m2": 1, "GPa": 1e3, "kN/mm2": 1e3, "kN/cm2": 10},
        **{"kPa": 1e-3, "kN/m2": 1e-3, "Pa": 1e-6, "N/m2": 1e-6, "psi": _PSI, "ksi": 1e3 * _PSI},
        **{"kgf/cm2": _KGF / 100, "kg/cm2": _KGF / 100, "kgf/mm2": _KGF, "kg/mm2": _KGF},
    },
    "strain": {
        **dict.fromkeys(("mm/mm", "m/m", "in/in", "cm/cm", "-", "1", "ratio"), 1),
        **{"%": 1e-2, "percent": 1e-2, "pct": 1e-2, "‰": 1e-3, "mm/m": 1e-3},
        **dict.fromkeys(("microstrain", "με", "ue", "μm/m", "um/m"), 1e-6),
    },
    "force": {"N": 1, "kN": 1e3, "lbf": _LBF, "lb": _LBF, "kip": 1e3 * _LBF, "kgf": _KGF},
    "extension": {"mm": 1, "cm": 10, "m": 1e3, "in": 25.4, "μm": 1e-3, "um": 1e-3},
}
_WORDS = {
    "stress": r"stress|sigma|σ|spannung|contrainte|تنش",
    "strain": r"(?<!micro)strain(?!.?rate)|^microstrain|epsilon|(?<!μ)ε"
    r"|dehnung|d[ée]formation|[کك]رنش",
    "force": r"force|load|kraft|نیرو",
    "extension": r"extension|elongation|displacement|stroke",
}


def _is_ratio(strain: Column, stress: Column) -> bool:
    """Whether strains with no unit can only be plain ratios, and not per cent."""
    strains, stresses = np.abs(strain.values), np.abs(stress.values)
    early = np.argmax(stresses >= stresses.max() / 4)
    return bool(
        strains.max() <= 1 and strains[early] * stresses.max() <= MOST_ELASTIC * stresses[early]
    )


def _scale(
    readings: Readings, column: Column, kind: str, option: str, given: Any, where: str
) -> tuple[float, str]:
    """What turns a column's numbers into MPa, plain strain, N or mm, and the name of its unit."""
    known = {name.casefold(): name for name in _UNITS[kind]}

    def spelled(text: str) -> str:
        return re.sub(r"[\s^()\[\]]", "", to_ascii(text).casefold())

    if given is not None:
        written = [str(given)]
    elif column.suffix:
        written = [column.suffix]
    else:
        written = [part for text in column.labels for part in re.findall(r"[(\[](.*?)[)\]]", text)]
        written += [text for text in column.labels if text and text != column.heading]
        tail = re.search(r"(?:[\s_/,]+|(?=%))(?:in )?([^\s_]+)$", column.heading)
        written += [tail[1]] if tail and spelled(tail[1]) in known.keys() - {"1"} else []
    names = [known[spelled(text)] for text in written if spelled(text) in known]
    scaled = given is None and re.search(r"10\^|[*x] ?10|\de-?\d", " ".join(column.labels))
    if len({_UNITS[kind][name] for name in names}) == 1 and not scaled:
        return _UNITS[kind][names[0]], names[0]
    bare = kind == "strain" and not (
        written or scaled or re.search("micro|milli|%", column.heading.lower())
    )
    if bare and _is_ratio(*readings.columns):
        return 1, "no unit, so a plain ratio"
    cause = f"cannot be told from {listing(map(repr, written))}" if written else "is not given"
    raise ModelError(
        f"{where}: the unit of the {kind} in column {column.number} {cause}. Give {option}, one of "
        f"{listing(map(repr, _UNITS[kind]), 9, 'or')}."
    )


def _area(strain: np.ndarray, stress: np.ndarray) -> float:
    return float(np.diff(strain) @ (stress[1:] + stress[:-1]) / 2)


def _span(values: list[float]) -> list[float]:
    """An axis from zero, unless more than noise lies below it."""
    low, high = min(values), max(*values, 0)
    return [low if low < -0.02 * high else 0, high]


class StressStrain(Working):
    """Stresses and `E` are in MPa; `resilience` and `toughness` in MJ/m³, which is the same unit.

    `strain` and `stress` are the readings, and `strength` the greatest stress. `yield_stress` is
    the 0.2 % proof stress, or None for a material that breaks first.
    """

    def __init__(
        self, readings: Readings, scales: list[float], notes: list[str], E: float | None, where: str
    ) -> None:
        super().__init__(readings.title or "Stress and strain")
        self._notes, self._E_given = notes, E is not None
        self._take(readings, scales, where)
        self.strength = float(self.stress.max())
        self.toughness = _area(self.strain, self.stress)
        # The straight part and the yield stress each depend on the other, so iterate.
        self.yield_stress: float | None = None
        for _ in range(6):
            self._fit(self.yield_stress or self.strength, E, where)
            self._find_yield()
        self.resilience = (self.yield_stress or self.strength) ** 2 / (2 * self.E)

    def _take(self, readings: Readings, scales: list[float], where: str) -> None:
        strain, stress = (
            np.array(c.values) * k for c, k in zip(readings.columns, scales, strict=True)
        )
        if -stress.min() > stress.max() and -strain.min() > strain.max():
            strain, stress = -strain + 0.0, -stress + 0.0
            self._notes.append(
                "The readings are negative, as in compression. Their sizes are used."
            )
        if len(strain) < 2 or stress.max() <= 0 or strain.max() <= 0:
            raise ModelError(
                f"{where}: a curve needs two or more readings, with stress and strain of one sign. "
                "Check the columns."
            )
        end = int(np.flatnonzero(stress >= 0.1 * stress.max())[-1]) + 1
        if end < len(stress):
            self._notes.append(
                f"From line {readings.lines[end]} on, the stress stays under a tenth of its peak. "
                "The specimen is taken to have broken, and those readings are left out."
            )
        strain, stress = strain[:end], stress[:end]
        back = np.flatnonzero(np.maximum.accumulate(strain) - strain > 0.25 * np.ptp(strain))
        if len(back):
            raise ModelError(
                f"{where}, line {readings.lines[back[0]]}: the strain has fallen far back. Keep "
                "one test, with its readings in the order in which they were taken."
            )
        if stress[0] > 0 and strain[0] > 0:
            strain, stress = np.insert(strain, 0, 0), np.insert(stress, 0, 0)
            self._notes.append("The curve is continued back to the origin.")
        if not _area(strain, stress) > 0:
            raise ModelError(
                f"{where}: the curve has no area under it before the break. Check the columns."
            )
        self.strain, self.stress = strain, stress

    def _fit(self, top: float, E: float | None, where: str) -> None:
        """The line through the readings between 10 % and 50 % of a stress."""
        low, high = (int(np.argmax(self.stress >= share * top)) for share in (0.1, 0.5))
        # A short table may have no two readings in that range: take those on either side.
        chosen = slice(low, high) if high - low > 1 else slice(max(low - 1, 0), max(high, 1) + 1)
        strain, stress = self.strain[chosen], self.stress[chosen]
        spread = strain - strain.mean()
        if E is None and (not spread @ spread > 0 or not spread @ stress > 0):
            raise ModelError(
                f"{where}: the stress does not rise with the strain at first, so E cannot be "
                "found. Check the columns, or give E."
            )
        self.E = E or float(spread @ stress / (spread @ spread))
        self._toe = float(strain.mean() - stress.mean() / self.E)  # slack in the grips
        self._fitted = len(strain), float(stress.min()), float(stress.max())

    def _find_yield(self) -> None:
        above = self.stress - self.E * (self.strain - self._toe - OFFSET)
        crossed = np.flatnonzero(
            (above[:-1] > 0) & (above[1:] <= 0) & (self.stress[1:] > 0.1 * self.strength)
        )
        self.yield_stress = None
        if len(crossed):
            i = crossed[0]
            share = above[i] / (above[i] - above[i + 1])
            found = float(self.stress[i] + share * (self.stress[i + 1] - self.stress[i]))
            self.yield_stress = found if found > 0 else None

    def picture(self) -> Scene:
        """The whole curve with the toughness shaded, and its start with the resilience."""
        n, top = Notation(digits=3), self.yield_stress or self.strength
        percent, elastic = 100 * self.strain, 100 * top / self.E
        toe, offset = 100 * self._toe, 100 * OFFSET * (self.yield_stress is not None)
        triangle = [(toe, 0.0), (toe + elastic, top), (toe + elastic, 0.0)]
        limit = min(toe + 1.6 * (elastic + offset), percent.max())
        stop = max(int(np.argmax(percent >= limit)), 1)
        near = percent[: stop + 1].copy(), self.stress[: stop + 1].copy()
        if near[0][-2] < limit:
            near[1][-1], near[0][-1] = np.interp(limit, near[0][-2:], near[1][-2:]), limit
        charts: list[Chart] = []
        for (xs, ys), title in (
            ((percent, self.stress), f"Toughness {n.label(self.toughness)} MJ/m³"),
            (near, f"Resilience {n.label(1000 * self.resilience)} kJ/m³"),
        ):
            kept = np.unique(np.r_[np.linspace(0, len(xs) - 1, 400).astype(int), ys.argmax()])
            points = list(zip(xs[kept].tolist(), ys[kept].tolist(), strict=True))
            shaded = triangle if charts else [(points[0][0], 0), *points, (points[-1][0], 0)]
            reach = [toe, toe + elastic + offset] if charts else []
            spans = _span([*xs[kept], *reach]), _span([*ys[kept], top])
            chart = Chart(*spans, "strain (%)", "stress (MPa)", title, (260, 190))
            colour = "highlight" if charts else "positive"
            chart.fill([chart.point(*point) for point in shaded], colour, 0.25)
            charts.append(chart.curve(xs[kept].tolist(), ys[kept].tolist()))
        peak = float(percent[self.stress.argmax()])
        charts[0].mark(peak, self.strength, f"{n.label(self.strength)} MPa", toward=(0, -1))
        if self.yield_stress:
            charts[1].curve([toe + offset, toe + offset + elastic], [0, top], "muted", dash=True)
            charts[1].mark(toe + offset + elastic, top, f"{n.label(top)} MPa", toward=(0.7, -0.7))
        return grid(charts, 2, self.title)

    def _write(self) -> None:
        n, step = Notation(), self.step("Readings")
        step.text(literal(" ".join(self._notes))).picture(self.picture)
        count, low, high = self._fitted
        step = self.step("Resilience").text(
            "$E$ was given."
            if self._E_given
            else f"$E$ is the slope of the best line through the {count} readings from "
            f"{n.math(low)} to {n.math(high)} MPa."
        )
        if self.E > STIFFEST:
            step.text("**That is stiffer than diamond.** Check the units of both columns.")
        elif count == 2 and not self._E_given:
            step.text(
                "Two readings cannot show that this part is straight. If the second is past "
                "yield, $E$ is too low and the resilience too high: give `E`."
            )
        step.text(
            r"A parallel line, 0.2 % of strain to the right, meets the curve at $\sigma_Y$."
            if self.yield_stress
            else r"The curve ends before 0.2 % of permanent strain, so the strength stands for "
            r"$\sigma_Y$."
        ).math(
            rf"E = {n.tex(self.E / 1000)}\ \text{{GPa}}",
            rf"\sigma_Y = {n.tex(self.yield_stress or self.strength)}\ \text{{MPa}}",
            rf"u_Y = \frac{{\sigma_Y^2}}{{2E}} = {n.tex(1000 * self.resilience)}\ \text{{kJ/m³}}",
        )
        self.step("Toughness").text(
            "Add the trapezoids under the curve, up to its last strain of "
            f"{n.math(self.strain[-1])}."
        ).math(
            r"u_T = \sum \sigma_{mean}\,\Delta\epsilon"
            rf" = {n.tex(self.toughness)}\ \text{{MJ/m³}}"
        )


def _measure(typed: Any, key: str, dimension: Dimension) -> float | None:
    if typed is None:
        return None
    if free_symbols(value := positive(typed, key, dimension, Units("N", "mm"))):
        raise ModelError(f"{key} must be a number, in N and mm or with its own unit.")
    return float(value)


def _read_table(path: disk.PathLike, encoding: str | None) -> tuple[str, list[str]]:
    """The text of a file or of a sample, and a note if its encoding was assumed."""
    if Path(str(path)).suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise ModelError(f"{path} is a workbook. Save the sheet with the readings as CSV.")
    samples = {file.stem: file for file in (disk.shipped("data") / "curves").glob("*.csv")}
    file = samples.get(path, path) if isinstance(path, str) else path
    try:
        return disk.read_text(file, encoding), []
    except LimitError:
        raise LimitError(
            f"{path} is past the limit of {disk.MAX_BYTES // 10**6} MB. Keep fewer readings."
        ) from None
    except ModelError as error:
        if encoding or "UTF-8" not in str(error):
            raise
        # Spreadsheets on Windows save in a code page. The digits are the same in all of them.
        with suppress(ModelError):
            text = disk.read_text(file, "cp1252")
            if re.search(f"{_WORDS['stress']}|{_WORDS['force']}", text, re.IGNORECASE):
                return text, ["It is not UTF-8, and was read as Western European text (cp1252)."]
        raise ModelError(f'{error} Or name the page, as in encoding="cp1256".') from None


def stress_strain(
    path: disk.PathLike,
    *,
    strain: str | int | None = None,
    stress: str | int | None = None,
    strain_unit: str | None = None,
    stress_unit: str | None = None,
    gauge_length: Any = None,
    area: Any = None,
    E: Any = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> StressStrain:
    """Resilience and toughness from a table of a tensile test, such as a CSV file.

    "mild-steel", "aluminium-alloy", "spring-steel" and "cast-iron" name made-up sample curves.
    `strain` and `stress` pick columns by heading, or by number from 1. With `gauge_length` (mm) the
    first holds extension, and with `area` (mm²) the second holds force. The other options settle
    what a file leaves open.

    >>> test = stress_strain("mild-steel")
    >>> round(test.yield_stress), round(test.E / 1000)
    (250, 200)
    """
    length, size = (
        _measure(gauge_length, "gauge_length", LENGTH),
        _measure(area, "area", Dimension(0, 2)),
    )
    kinds = "extension" if length else "strain", "force" if size else "stress"
    picks = {"strain": strain, "stress": stress}
    for option, pick in picks.items():
        if not (isinstance(pick, str | None) or (type(pick) is int and pick > 0)):
            raise ModelError(f"{option} picks a column. Give its heading, or its number from 1.")
    if decimal not in (None, ".", ",") or not isinstance(encoding, str | None):
        raise ModelError('decimal must be "." or ",", and encoding a name such as "cp1252".')
    (text, assumed), where = _read_table(path, encoding), str(path)
    wanted = [Wanted(*pick, _WORDS[kind]) for pick, kind in zip(picks.items(), kinds, strict=True)]
    readings = read_columns(text, wanted, separator, decimal, where)
    scales, notes = [], [f"{Path(where).name} has {len(readings.lines)} readings.", *assumed]
    for column, kind, option, unit, divisor in zip(
        readings.columns, kinds, picks, (strain_unit, stress_unit), (length, size), strict=True
    ):
        scale, name = _scale(readings, column, kind, f"{option}_unit", unit, where)
        scales.append(scale / (divisor or 1))
        notes.append(f"The {kind} is column {column.number} ({name}).")
    if readings.passed:
        notes.append(f"Passed over as remarks: line {listing(readings.passed)}.")
    return StressStrain(readings, scales, notes, _measure(E, "E", STRESS), where)
