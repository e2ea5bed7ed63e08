"""Pictures, notation and the exports of a working."""

import itertools
import subprocess
import sys
from xml.etree import ElementTree

import pytest
import sympy as sp
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from structures import random_beam, random_frame, random_truss

import coursekit as ck
from coursekit.display.labels import label_box
from coursekit.display.notation import Notation

L, w, P, EI, a, b, delta = ck.symbols("L w P EI a b delta")


def words(scene):
    return [label.text for _, _, labels in scene.layout().groups for label in labels]


def clashes(boxes, slack=1):
    return [
        (one, other)
        for (one, p), (other, q) in itertools.combinations(boxes, 2)
        if min(p[2], q[2]) - max(p[0], q[0]) > slack and min(p[3], q[3]) - max(p[1], q[1]) > slack
    ]


def placed(scene):
    return [
        (label.text, label_box(label._replace(at=(label.at[0] + dx, label.at[1] + dy))))
        for (dx, dy), _, labels in scene.layout().groups
        for label in labels
    ]


@pytest.mark.parametrize("name", ck.examples())
def test_no_labels_collide_in_an_example(name):
    structure = ck.example(name)
    for scene in (structure.plot(), structure.solve().diagrams()):
        assert clashes(placed(scene)) == []
        assert not any("\\" in text for text in words(scene))
        ElementTree.fromstring(scene.svg())


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("make", [random_beam, random_frame, random_truss])
def test_no_labels_collide_in_a_random_structure(make, seed):
    structure = make(seed)
    assert clashes(placed(structure.plot())) == clashes(placed(structure.solve().diagrams())) == []


@pytest.mark.parametrize("name", ["beam-loads-and-settlement", "square-portal", "crossed-truss"])
def test_nor_do_they_as_matplotlib_measures_them(name):
    figure = Figure(figsize=(9, 9))
    FigureCanvasAgg(figure)
    ax = ck.example(name).solve().diagrams().plot(figure.add_subplot())
    assert len(ax.texts) > 15
    assert clashes([(t.get_text(), t.get_window_extent().extents) for t in ax.texts], 2) == []


def test_peaks_and_reactions_are_labelled_in_symbols():
    labels = words(ck.example("two-span-fixed-ends").solve().diagrams())
    assert {"−5wL²/48", "−wL²/24", "wL²/48", "0.05404wL²", "9wL/16", "−7wL/16"} <= set(labels)


def test_a_moment_is_drawn_on_the_tension_side_whichever_way_the_member_runs():
    beam = ck.example("table-simple-uniform").subs(L=4, w=1, EI=1)
    for nodes in ("AB", "BA"):
        turned = beam.replace(members=[ck.Member("AB", tuple(nodes), EI=1)])
        shapes = turned.solve().diagrams("moment").layout().groups[0][1]
        heights = [py for shape in shapes if shape.opacity < 1 for _, py in shape.points]
        assert min(heights) < -20
        assert max(heights) < 1e-9


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (-0.0, "0"),
        (4.0525 - 1e-15, "4.053"),
        (9999.7, "10000"),
        (-1.5e-7, "−1.5×10⁻⁷"),
        (21 * EI * delta / (4 * L**2), "21EIδ/(4L²)"),
        (P * a * b**2 / (a + b) ** 2, "Pab²/(a + b)²"),
        (-(a + b) / 6 / EI, "−(a + b)/(6EI)"),
        (3 * P * L / 14 - w * L**2 / 18, "3PL/14 − wL²/18"),
        (sp.sqrt(3 * EI * P / L), "√(3PEI/L)"),
    ],
)
def test_values_read_as_in_a_textbook(value, text):
    assert Notation().label(value) == text


MARKUP = r"<script>alert(1)</script> $x$ \input{a} **b** & 100% _{c}"


@pytest.fixture
def marked_up():
    members = [ck.Member(MARKUP + "!", (MARKUP, "B"), EI=1)]
    supports = {MARKUP: "fixed", "B": "roller"}
    loads = [ck.Distributed(members[0].name, qy=-1)]
    return ck.Structure({MARKUP: 0, "B": 4}, members, supports, loads, title=MARKUP)


def test_markup_in_a_title_or_name_stays_text(marked_up):
    texts = [
        "".join(text.itertext()) for text in ElementTree.fromstring(marked_up.plot().svg()).iter()
    ]
    assert any(text.startswith(r"<script>alert(1)</script> $x$ \input{a}") for text in texts)
    assert marked_up.plot().png().startswith(b"\x89PNG")
    working = ck.slope_deflection(marked_up, modified=False)
    assert "<script" not in working.to_html()
    assert r"\input" not in working.to_latex()
    assert "100\\%" in working.to_latex()
    assert MARKUP in str(working)


def test_a_page_needs_no_network_and_holds_no_raw_latex():
    page = ck.slope_deflection(ck.example("sway-portal")).to_html()
    assert page.count("<math") > 40
    assert page.count("<svg") >= 3
    for stray in ("src=", "href=", "<script", "\\frac", "\\theta", "$"):
        assert stray not in page


def test_part_of_a_working_keeps_its_numbers():
    working = ck.slope_deflection(ck.example("knee-frame"))
    assert str(working["solution"]) == str(working[5])
    assert "6. Solution" in str(working[4:][1])
    with pytest.raises(ck.ModelError, match="Did you mean 'Solution'"):
        working["Soluton"]


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<svg")]
)
def test_a_picture_is_saved(suffix, start, tmp_path):
    assert (
        ck.example("knee-frame")
        .plot()
        .save(tmp_path / f"a.{suffix}")
        .read_bytes()
        .startswith(start)
    )


def test_the_projector_theme_has_larger_type_and_heavier_lines():
    def sizes():
        root = ElementTree.fromstring(ck.example("knee-frame").plot().svg())
        zoom = float(root.get("width")) / float(root.get("viewBox").split()[2])
        return [
            zoom * max(float(e.get(key, 0)) for e in root.iter())
            for key in ("font-size", "stroke-width")
        ]

    usual = sizes()
    ck.theme("projector")
    try:
        assert all(large > 1.5 * small for large, small in zip(sizes(), usual, strict=True))
    finally:
        ck.theme("notebook")


def test_importing_loads_no_heavy_library():
    check = (
        "import sys, coursekit; print({'matplotlib', 'ipywidgets', 'pint', 'scipy'} & "
        "set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == "set()"
