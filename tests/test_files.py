"""Model files as people really save them, and as nobody should."""

import contextlib
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import coursekit as ck
from coursekit.model.values import read

PORTAL = ck.example("sway-portal")
TEXT = PORTAL.to_toml()


def numbers_in(digits):
    return lambda text: text.translate(str.maketrans("0123456789", digits))


VARIANTS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian, unmarked": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "capitals": lambda text: re.sub(
        "fixed|force|nodes|loads|type|fy|units|tf", lambda m: m[0].upper(), text
    ),
    "small ei": lambda text: text.replace("EI =", "ei ="),
    "Unicode minus": lambda text: text.replace("-10", "−10"),
    "quoted Unicode minus": lambda text: text.replace("-10", '"−10"'),
    "Persian digits": numbers_in("۰۱۲۳۴۵۶۷۸۹"),
    "Arabic digits and point": lambda text: numbers_in("٠١٢٣٤٥٦٧٨٩")(text).replace(".", "٫"),
    "curly quotes": lambda text: re.sub('"(.*?)"', "“\\1”", text),
    "no-break spaces": lambda text: text.replace(" = ", "\u00a0=\u00a0"),
    "mixed case of headings": lambda text: text.replace("[[loads]]", "[[Loads]]", 1),
}


def load(content, folder):
    path = Path(folder, "model.toml")
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return ck.load(path)


@pytest.mark.parametrize("name", VARIANTS)
def test_a_variant_reads_as_the_clean_file(name, tmp_path):
    assert load(VARIANTS[name](TEXT), tmp_path) == PORTAL


@pytest.mark.parametrize("name", ck.examples())
def test_an_example_is_saved_and_loaded_whole(name, tmp_path):
    assert load(ck.example(name).to_toml(), tmp_path) == ck.example(name)


def test_a_file_of_format_1_with_every_key_still_opens_whole(tmp_path):
    structure = ck.load(Path(__file__).parent / "format-1.toml")
    assert [type(load).__name__ for load in structure.loads] == [
        *("Force", "Force", "Moment", "Distributed", "Distributed", "Settlement"),
        *("Temperature", "Temperature", "Misfit"),
    ]
    assert pytest.approx(948000) == structure.members["tie"].EA
    assert structure.members["BC"].ends == {"B": "hinge", "C": {"kr": 500}}
    assert structure.supports["D"] == ck.Support("y", kx=100, kr=200, angle=30)
    assert load(structure.to_toml(), tmp_path) == structure


def test_awkward_names_and_values_are_saved_whole(tmp_path):
    structure = ck.Structure(
        {'a "b"': (0, "2/m"), "گره": ("sqrt(2)*exp(1)", 1 / 3)},
        [ck.Member("<b>", ('a "b"', "گره"), EI="E*(1 + x)", ends={"گره": {"kr": "(2/m)"}})],
        {'a "b"': "fixed"},
        title="−۱ “quoted” # \\ 𝜃\nsecond line",
    )
    assert load(structure.to_toml(), tmp_path) == structure


def test_saving_keeps_a_file_that_holds_something_else(tmp_path):
    path = PORTAL.save(tmp_path / "mine.toml")
    PORTAL.save(path)
    with pytest.raises(ck.CoursekitError, match="already exists"):
        PORTAL.with_loads().save(path)
    assert ck.load(path) == PORTAL
    assert ck.load(PORTAL.with_loads().save(path, overwrite=True)).loads == ()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (TEXT.replace("2.4", "2,4"), r"line \d+.*ambiguous"),
        (TEXT.replace("2.4", '"2,4"'), "ambiguous"),
        (TEXT.replace("2.4", ".4"), "as 0.5"),
        (TEXT.replace('"fixed"', "fixed"), "in quotes"),
        (TEXT.replace("D = [6, 0]", "C = [6, 0]"), "given twice"),
        (TEXT.replace("format = 1", "format = 2"), "upgrade"),
        (TEXT.replace("[supports]", "[suports]"), "Did you mean 'supports'"),
        (TEXT.replace("fy = -10", "fy = -10\nFY = 1"), "twice"),
        (TEXT.replace("Portal", "Portique à").encode("cp1252"), "line 2.*UTF-8"),
        ("", "needs nodes"),
        ("a = " + "[" * 5000, "too deeply"),
        ("a" + ".a" * 50000 + " = 1", "too deeply"),
        ("#" * 5_000_001, "limit of 5 MB"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_bad_file_gets_its_cause(content, words, tmp_path):
    with pytest.raises(ck.ModelError, match=words):
        load(content, tmp_path)


PIECES = [
    *"0123456789.+-*/^() ,eELx_",
    "**",
    "sqrt(",
    "log(",
    "exp(",
    "tan(",
    "pi",
    "kN",
    " m",
    "²",
    "−",
    "۵",
    "1e30",
]
FORMULAS = st.lists(st.sampled_from(PIECES), max_size=14).map("".join)
SCRAPS = st.sampled_from(
    [
        "nan",
        "inf",
        "true",
        "[]",
        "{}",
        '""',
        "[[1]]",
        "0",
        "-1",
        "1e308",
        "1e-320",
        "1979-05-27",
        '"A"',
        '"AB"',
        '["A", "A"]',
        "{ kr = [] }",
        "{ B = 1 }",
        "9" * 400,
    ]
)
LINES = (Path(__file__).parent / "format-1.toml").read_text(encoding="utf-8")
VALUES = [
    found.span() for found in re.finditer(r'"[^"]*"|-?\d[\d.e-]*|\[[^\[\]\n]*\]|\{[^{}]*\}', LINES)
]
FUZZ = settings(max_examples=400, deadline=None, derandomize=True, database=None)


@FUZZ
@given(FORMULAS | st.text(max_size=20))
def test_any_formula_is_read_or_refused(text):
    with contextlib.suppress(ck.CoursekitError):
        assert read(text) == read(f" {text} ")


@FUZZ
@given(st.sampled_from(VALUES), SCRAPS | FORMULAS.map('"{}"'.format) | st.text(max_size=6))
def test_any_damaged_file_is_read_or_refused(tmp_path_factory, span, scrap):
    folder = tmp_path_factory.getbasetemp()
    with contextlib.suppress(ck.CoursekitError):
        structure = load(LINES[: span[0]] + scrap + LINES[span[1] :], folder)
        assert load(structure.to_toml(), folder) == structure


@FUZZ
@given(st.binary(max_size=60))
def test_any_bytes_are_refused(tmp_path_factory, content):
    with pytest.raises(ck.CoursekitError):
        load(content, tmp_path_factory.getbasetemp())
