import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import coursekit as ck
from coursekit.methods.stored_energy import readings
from coursekit.model import disk

POINTS = [(0, 0), (0.0005, 100), (0.00125, 250), (0.02, 250), (0.1, 400.5), (0.25, 349.5)]
# A triangle, a rectangle and two trapezoids.
TOUGHNESS = 0.00125 * 250 / 2 + 0.01875 * 250 + 0.08 * 325.25 + 0.15 * 375


def rows(form="{e},{s}"):
    return "".join(
        form.format(e=e, s=s, p=100 * e, u=1e6 * e, pa=1e6 * s, psi=s / 0.00689475729) + "\n"
        for e, s in POINTS
    )


CLEAN = "Strain,Stress (MPa)\n" + rows()
GERMAN = "Prüfung 7\n\nDehnung;Spannung\n%;N/mm²\n" + rows("{p};{s}").replace(".", ",")
PERSIAN = "کرنش;تنش (MPa)\n" + rows("{e};{s}")


def read(folder, content, **options):
    path = folder / "test.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return ck.stress_strain(path, **options)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (CLEAN, {}),
        (CLEAN.replace("\n", "\r\n").encode("utf-8-sig"), {}),
        (CLEAN.replace(",", "\t").encode("utf-16"), {}),
        (CLEAN.replace(",", "    "), {}),
        ("sep=|\n" + CLEAN.replace(",", "|"), {}),
        (f"```csv\n{CLEAN}```\n", {}),
        (CLEAN.replace("(", "（").replace(".", "．").replace("5", "５"), {}),
        (GERMAN, {}),
        (GERMAN.encode("cp1252"), {}),
        (PERSIAN.encode("cp1256"), {"encoding": "cp1256"}),
        ("کرنش;تنش (MPa)\n" + rows("{e};{s}").translate(str.maketrans("0125.", "۰۱۲۵٫")), {}),
        ("stress_Pa,strain_pct,,\n,,,\n" + rows("{pa:E},{p},,"), {}),
        ("Strain,Stress [psi]\n" + rows('{p}%,"{psi:,.4f}"'), {}),
        ("Strain (µε),Stress\n" + rows("{u},{s} MPa"), {}),
        ("Strain,Stress\n1,MPa\n" + rows() + "Maximum,400.5\n# end\n", {}),
        (
            "Strain at break,Stress at yield\n25,250\n\nTime,Strain,Stress\n(s),(mm/mm),(MPa)\n"
            + rows('"3","{e}","{s}"'),
            {},
        ),
        ("Strain,Stress (MPa)\n" + rows("-{e},−{s}"), {}),
        (CLEAN + "0.2501,3\n0.26,0\n", {}),
        (CLEAN.replace("0,0\n", ""), {}),
        (rows("{s};{e}"), {"strain": 2, "stress": 1, "stress_unit": "MPa"}),
        ("e,true s (MPa),s (MPa)\n" + rows("{e},7,{s}"), {"strain": "E", "stress": "s (MPa)"}),
        ("Load (kN),Extension (mm)\n" + rows("{s},{p}"), {"area": "10 cm^2", "gauge_length": 100}),
    ],
)
def test_every_way_of_saving_a_table_gives_the_same_result(tmp_path, content, options):
    test = read(tmp_path, content, **options)
    found = test.E, test.yield_stress, test.strength, test.resilience, test.toughness
    assert found == pytest.approx((200_000, 250, 400.5, 0.15625, TOUGHNESS), rel=1e-6)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("Strain,Stress (MPa)\n", "no rows with a number"),
        ("Strain,Load (N)\n" + rows(), "no column headed 'stress'.*give area"),
        ("Strain,Stress\n" + rows(), "unit of the stress in column 2 is not given"),
        ("Strain,Stress (MPa)\n" + rows("{p},{s}"), "unit of the strain.*strain_unit"),
        ("Strain (x10^-3),Stress (MPa)\n" + rows(), "unit of the strain"),
        ("Strain,Stress (mPa s)\n" + rows(), "cannot be told from 'mPa s'"),
        ("Strain (%);Stress (MPa)\n0;0\n1;1.250\n", "line 3: '1.250' could be 1.25 or 1250"),
        ("Strain;Stress (MPa)\n0;0\n0.001;20,5\n", "line 3.*decimal mark"),
        ("Strain,Stress (MPa)\n0,0\n0,001,200\n0,02,250\n", "line 3 has more cells"),
        ("Strain,True stress (MPa),Stress (MPa)\n" + rows("{e},1,{s}"), "could be column 2"),
        (CLEAN.replace("400.5", "#DIV/0!"), "line 6: column 2 holds '#DIV/0!'"),
        (CLEAN.replace("0,0\n", "n/a,n/a\n"), "line 2: column 1 holds 'n/a'"),
        (CLEAN.replace("349.5", ""), "line 7: column 2 is empty"),
        ("Strain,Stress (MPa)\n0,300\n0.1,1\n", "no area"),
        (CLEAN + CLEAN, "line 9: the strain has fallen far back"),
        (CLEAN.replace("100", "1e99"), "line 3.*out of range"),
        (PERSIAN.encode("cp1256"), "line 1.*encoding="),
        # Cast iron and concrete, in per cent: no strain reaches 1.
        ("Strain,Stress (MPa)\n0,0\n0.05,50\n0.1,95\n0.5,200\n", "unit of the strain"),
        ("Strain,Stress (MPa)\n-0.02,-6\n-0.1,-24\n-0.2,-30\n", "unit of the strain"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(tmp_path, content, cause):
    with pytest.raises(ck.ModelError, match=cause):
        read(tmp_path, content)


def test_an_option_settles_the_decimal_mark(tmp_path):
    table = "Strain (%);Stress (MPa)\n0;0\n1;1.250\n"
    assert [read(tmp_path, table, decimal=mark).strength for mark in ".,"] == [1.25, 1250]


def test_the_limits(tmp_path):
    for content in (CLEAN + "\n" * readings.MAX_LINES, "1," * (readings.MAX_COLUMNS + 1)):
        with pytest.raises(ck.LimitError):
            read(tmp_path, content)


def test_the_working_says_what_was_left_out(tmp_path):
    text = " ".join(str(read(tmp_path, CLEAN + "0.26,0\nEnd of test\n")).split())
    assert "remarks: line 9" in text
    assert "From line 8 on" in text


def test_the_working_doubts_a_modulus_from_a_wrong_unit_or_a_coarse_table(tmp_path):
    assert "diamond" in str(read(tmp_path, "Strain (%),Stress (MPa)\n" + rows()))
    assert "Two readings" in str(read(tmp_path, "Strain (%),Stress (MPa)\n0,0\n2,260\n20,400\n"))


def test_a_noisy_curve_with_slack_and_a_low_yield(tmp_path):
    # Ramberg and Osgood's curve has its 0.2 % proof stress at 70 by construction.
    stress = np.r_[np.linspace(0, 60, 600), np.linspace(60.1, 220, 900)]
    strain = 0.0004 + stress / 110e3 + np.maximum(stress - 50, 0) ** 2 * 0.002 / 400
    noisy = stress + np.random.default_rng(1).normal(0, 0.2, stress.shape)
    table = "".join(f"{e:.8f},{s:.3f}\n" for e, s in zip(strain, noisy, strict=True))
    test = read(tmp_path, "Strain,Stress (MPa)\n" + table)
    assert (test.E, test.yield_stress) == pytest.approx((110e3, 70), rel=0.01)


def test_the_axes_reach_a_stray_reading_below_zero(tmp_path):
    test = read(tmp_path, CLEAN.replace("0,0\n", "-900,0\n0,0\n"), strain_unit="-")
    left, _, right, _ = test.picture().layout().box
    assert right - left < 1000


def test_examples_8_12_and_8_13(tmp_path):
    alloy = read(tmp_path, f"Strain,Stress (MPa)\n0,0\n{55 / 70e3},55\n0.1,55\n")
    assert 1000 * alloy.resilience == pytest.approx(21.6, abs=0.05)
    steel = read(tmp_path, "Strain,Stress (MPa)\n0,500\n0.18,500\n", E="200 GPa")
    assert steel.toughness == pytest.approx(90)


@pytest.mark.parametrize("path", sorted((disk.shipped("data") / "curves").glob("*.csv")))
def test_every_sample_opens_by_name_and_its_picture_says_that_it_is_made_up(path):
    test = ck.stress_strain(path.stem)
    assert "made-up" in test.picture().svg()
    assert (test.yield_stress is None) == (path.stem == "cast-iron")


WORDS = ["Strain", "Stress (MPa)", "strain %", "0", "1", "0,5", "1.000", "-", "", '"', "nan", "5%"]
CELLS = st.one_of(
    st.sampled_from([*WORDS, "1e-30", "1e29", "Total", "\0", "\r", "sep=", "-3", "$x", "1 2"]),
    st.floats().map(str),
    st.floats(-1, 1).map("{:.3f}".format),
    st.text(max_size=4),
)
NUMBERS = st.one_of(st.integers(-2, 5), st.floats(-1e9, 1e9), st.floats(0, 1)).map(str)
TABLES = st.builds(
    lambda head, body, mark: "\n".join(map(mark.join, head + body)).encode(errors="replace"),
    st.sampled_from([[], [["Strain (%)", "Stress (MPa)"]], [["strain", "stress"], ["-", "ksi"]]]),
    st.lists(st.lists(CELLS, max_size=3) | st.tuples(NUMBERS, NUMBERS), max_size=7)
    | st.lists(st.tuples(NUMBERS, NUMBERS), max_size=7),
    st.sampled_from(",;\t |"),
)
OPTIONS = [{}, {"decimal": ","}, {"E": 1000}, {"strain": 1, "stress": 2, "stress_unit": "Pa"}]


@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(TABLES | st.binary(max_size=40), st.sampled_from(OPTIONS))
def test_a_malformed_table_gives_only_a_coursekit_error(content, options):
    with tempfile.TemporaryDirectory() as folder:
        try:
            test = read(Path(folder), content, **options)
        except ck.CoursekitError:
            return
    assert np.isfinite([test.E, test.resilience, test.toughness]).all()
    assert test.E > 0
    assert "Toughness" in str(test)
    assert "nan" not in test.picture().svg().replace(test.title, "").replace("dominant", "")
