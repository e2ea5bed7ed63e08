"""Two columns of numbers from a table, as a test machine or a spreadsheet saves it."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from coursekit.errors import LimitError, ModelError, listing
from coursekit.model.formula import to_ascii

MAX_LINES = 200_000
MAX_COLUMNS = 200
MAX_SIZE = 1e30
SEPARATORS = ("\t", ";", "|", ",", " ")
_HEADING_LINES = 400  # a heading is looked for in these
_NUMBER = re.compile(
    r"([-+]?) ?([.,]?\d[\d.,' ]{0,40}?)([eE][-+]?\d{1,3})? ?([^\d.,'\s+-][^.,]{0,12})?"
)
_FAILED = re.compile(r"#[A-Z/]+0?[!?]|#?N/?A|NaN|-?inf(inity)?|null|none", re.IGNORECASE)


class Row(NamedTuple):
    line: int
    cells: list[str]

    def __call__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Wanted(NamedTuple):
    """A column: the `option` that picks it, what that was given, and words for its heading."""

    option: str
    given: str | int | None
    words: str


class Column(NamedTuple):
    """`labels` are the texts that may hold its unit; `suffix` follows its numbers, as in 5 %."""

    number: int
    heading: str
    labels: list[str]
    suffix: str
    values: list[float]


class Readings(NamedTuple):
    columns: list[Column]
    lines: list[int]  # of the readings
    passed: list[int]  # lines among or after them that hold none
    title: str


def _plain(text: str) -> str:
    """Text with full-width forms, typographic signs and any script's digits as in ASCII."""
    return unicodedata.normalize("NFKC", to_ascii(text))


def _split(lines: Sequence[tuple[int, str]], separator: str, where: str) -> list[Row]:
    rows = []
    for number, line in lines:
        if separator == " ":  # "Stress (MPa)" is one heading
            line = re.sub(r"\s+", " ", re.sub(r"\s+(?=[(\[])", "", line)).strip()
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        except csv.Error:
            raise ModelError(
                f"{where}, line {number} is not a row of text. Save it as CSV."
            ) from None
        cells = [
            re.sub(r"""^="(.*)"$|^'(.*?)'?$""", r"\1\2", cell.strip()).strip() for cell in cells
        ]
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > MAX_COLUMNS:
            raise LimitError(
                f"{where}, line {number} is past the limit of {MAX_COLUMNS} columns. Put each "
                "reading on a row of its own."
            )
        rows += [Row(number, cells)] * bool(cells)
    return rows


def _matches(row: Row, wanted: Wanted) -> list[int]:
    if isinstance(wanted.given, int):
        return [wanted.given - 1]
    names = [" ".join(cell.casefold().split()) for cell in row.cells]
    if wanted.given is None:
        return [i for i, name in enumerate(names) if re.search(wanted.words, name)]
    typed = " ".join(_plain(wanted.given).casefold().split())
    whole = [i for i, name in enumerate(names) if name == typed]
    return whole or [i for i, name in enumerate(names) if typed in name]


def _is_reading(row: Row, columns: Sequence[int]) -> bool:
    return all(_NUMBER.fullmatch(row(column)) for column in columns)


def _find_heading(rows: list[Row], wanted: Sequence[Wanted]) -> tuple[int, int]:
    """How many readings follow the best row of headings, and that row's place.

    A machine may put a short table of results above the long table of readings.
    """
    found, numbered = [(0, -1)], all(isinstance(column.given, int) for column in wanted)
    for i in range(-numbered, min(len(rows), _HEADING_LINES)):
        matches = [_matches(rows[i] if i >= 0 else Row(0, []), column) for column in wanted]
        if not all(matches) or len({column for match in matches for column in match}) < 2:
            continue
        columns = [match[0] for match in matches]
        if i >= 0 and _is_reading(rows[i], columns):
            continue
        run = "".join("01"[_is_reading(row, columns)] for row in rows[i + 1 : i + 60])
        if start := re.match("(0{0,3})(1+)", run):
            found.append((len(start[2]), i))
    return max(found, key=lambda item: (item[0], -item[1]))


def _value(digits: str, decimal: str) -> str | None:
    """Digits without their grouping, or None if they cannot have this decimal mark."""
    mark, group = re.escape(decimal), "[ '" + ",."[decimal == ","] + "]"
    if re.fullmatch(rf"(\d*|[1-9]\d{{0,2}}({group}\d{{3}})+)({mark}\d*)?", digits):
        return re.sub(group, "", digits).replace(",", ".")
    return None


def _numbers(
    cells: list[tuple[int, re.Match[str]]], decimal: str | None, where: str
) -> list[float]:
    """Every cell as a float, under the one decimal mark that suits them all."""
    found, failures = [], []
    for mark in decimal or ".,":
        texts = [_value(cell[2], mark) for _, cell in cells]
        if None in texts:
            failures.append((texts.index(None), mark))
            continue
        pairs = zip(texts, cells, strict=True)
        found.append([float(f"{cell[1]}{text}{cell[3] or ''}") for text, (_, cell) in pairs])
    if not found:
        index, mark = max(failures)
        raise ModelError(
            f"{where}, line {cells[index][0]}: {cells[index][1][0]!r} is not a number with the "
            f"decimal mark {mark!r}. Write every number in the same way."
        )
    for (line, cell), first, last in zip(cells, found[0], found[-1], strict=True):
        if first != last:
            raise ModelError(
                f"{where}, line {line}: {cell[0]!r} could be {first:g} or {last:g}. Say which, "
                'with decimal="." or decimal=",".'
            )
        if not (first == 0 or 1 / MAX_SIZE < abs(first) < MAX_SIZE):
            raise LimitError(f"{where}, line {line}: {cell[0]} is out of range. Correct it.")
    return found[0]


def _choose_columns(heading: Row, wanted: Sequence[Wanted], where: str) -> list[int]:
    columns = []
    for column in wanted:
        match = _matches(heading, column)
        if len(match) > 1:
            names = listing((f"{i + 1} ({heading(i)[:40]!r})" for i in match), joint="or")
            raise ModelError(
                f"{where}, line {heading.line}: the {column.option} could be column {names}. "
                f"Choose one, as in {column.option}={match[0] + 1}."
            )
        columns += match
    return columns


def _is_remark(row: Row) -> bool:
    """A line of words, such as a comment or a total; "n/a" or "#REF!" is a reading gone wrong."""
    first = next(filter(None, row.cells))
    return bool(re.match(r"#|//|[-=_*`]{3}|[^\W\d_]{3}", first)) and not _FAILED.fullmatch(first)


def _is_units(row: Row, columns: Sequence[int]) -> bool:
    """Whether a row between the headings and the readings holds words; "1" is a unit of strain."""
    cells = [row(column) for column in columns if row(column) != "1"]
    return bool(cells) and not any(_NUMBER.fullmatch(c) or _FAILED.fullmatch(c) for c in cells)


def _no_table(tables: list[list[Row]], wanted: Sequence[Wanted], where: str) -> ModelError:
    rows = [row for table in tables for row in table]
    if not rows:
        return ModelError(f"{where} is empty. Save the table again, as CSV.")
    missing = [column for column in wanted if not any(_matches(row, column) for row in rows)]
    if missing:
        names = listing((repr(column.given or column.option) for column in missing), joint="or")
        return ModelError(
            f"{where} has no column headed {names}. Pick columns by heading or by number, as in "
            "strain=1, stress=2. For force and extension, give area and gauge_length."
        )
    return ModelError(
        f"{where}: there are no rows with a number in both columns, under their headings. Fill in "
        "the readings, or pick other columns, as in strain=1, stress=2."
    )


def _select(
    rows: list[Row], columns: list[int], heading: Row, where: str
) -> tuple[list[Row], list[int]]:
    """The rows of readings, and the lines of remarks among them."""
    last = max(
        i for i, row in enumerate(rows) if _is_reading(row, columns) and not _is_total(row, rows[0])
    )
    kept, passed = [], []
    for i, row in enumerate(rows):
        if i <= last and _is_reading(row, columns):
            if len(row.cells) > len(heading.cells) > 0 and _NUMBER.fullmatch(row.cells[-1]):
                raise ModelError(
                    f"{where}, line {row.line} has more cells than there are headings. If commas "
                    "mark both decimals and columns, save the file with semicolons."
                )
            kept.append(row)
        elif _is_remark(row) and (i > last or not any(_NUMBER.fullmatch(row(c)) for c in columns)):
            passed.append(row.line)
        else:
            column = next(c for c in columns if not _NUMBER.fullmatch(row(c)))
            fault = f"holds {row(column)[:40]!r}, not a number" if row(column) else "is empty"
            raise ModelError(
                f"{where}, line {row.line}: column {column + 1} {fault}. Correct the line or "
                "remove it."
            )
    return kept, passed


def _is_total(row: Row, first: Row) -> bool:
    """Whether a word stands where the first reading has a number or nothing."""
    return bool(row(0)) and _is_remark(row) and not (first(0) and _is_remark(first))


def read_columns(
    text: str, wanted: Sequence[Wanted], separator: str | None, decimal: str | None, where: str
) -> Readings:
    """The wanted columns, found by their headings among title, unit and closing rows."""
    if text.startswith("PK\x03\x04") or "\0" in text:
        raise ModelError(f"{where} is not a table in plain text. Save it as CSV.")
    if text.count("\n") > MAX_LINES:
        raise LimitError(f"{where} is past the limit of {MAX_LINES} lines. Keep fewer readings.")
    lines = [(i, _plain(line)) for i, line in enumerate(text.split("\n"), 1) if line.strip()]
    if lines and (declared := re.fullmatch(r'"?sep=(.)"? *', lines[0][1])):
        separator, lines = separator or declared[1], lines[1:]
    if separator is not None and separator not in SEPARATORS:
        raise ModelError(f"The separator must be {listing(map(repr, SEPARATORS), joint='or')}.")
    top = lines[: _HEADING_LINES + 60]
    tables = {mark: _split(top, mark, where) for mark in separator or SEPARATORS}
    trials = {mark: _find_heading(rows, wanted) for mark, rows in tables.items()}
    separator = max(trials, key=lambda mark: trials[mark][0])
    count, place = trials[separator]
    if not count:
        raise _no_table(list(tables.values()), wanted, where)
    rows = _split(lines, separator, where)
    heading = rows[place] if place >= 0 else Row(0, [])
    columns = _choose_columns(heading, wanted, where)
    start = place + 1
    while _is_units(rows[start], columns):
        start += 1
    above = rows[max(place, 0) : start]
    if all(isinstance(column.given, int) for column in wanted):
        heading = max(above, key=lambda row: len(row.cells), default=heading)
        heading = heading if len(heading.cells) > max(columns) else Row(0, [])
    kept, passed = _select(rows[start:], columns, heading, where)
    cells = [
        (row.line, found) for c in columns for row in kept if (found := _NUMBER.fullmatch(row(c)))
    ]
    values, found_columns = _numbers(cells, decimal, where), []
    for i, column in enumerate(columns):
        own = slice(i * len(kept), (i + 1) * len(kept))
        suffixes = {(cell[4] or "").strip(): line for line, cell in cells[own][::-1]}
        if len(suffixes) > 1:
            raise ModelError(
                f"{where}, line {max(suffixes.values())}: column {column + 1} mixes the endings "
                f"{listing(map(repr, suffixes))}. Write plain numbers, with the unit in "
                "the heading."
            )
        labels = [row(column) for row in above]
        found_columns.append(
            Column(column + 1, heading(column), labels, min(suffixes), values[own])
        )
    title = " ".join(rows[0].cells).lstrip("# ") if place > 0 else ""
    return Readings(found_columns, [row.line for row in kept], passed, title[:120])
