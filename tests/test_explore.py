from xml.etree import ElementTree

import pytest

import coursekit as ck

SPAN = ck.example("table-simple-uniform")


def drawn(explorer):
    return ElementTree.fromstring(explorer.picture)[0]


def sag(explorer):
    """How far the deflected line hangs, in pixels."""
    lines = (
        line.get("points").split()
        for line in drawn(explorer).iter()
        if line.get("stroke") == "#0072b2"
    )
    return max(float(point.split(",")[1]) for point in max(lines, key=len))


def test_scales_hold_still_so_doubling_EI_halves_the_deflection():
    explorer = ck.explore(SPAN, "deflection", EI=(1000, 8000), w=(0, 20), L=5)
    sags, frames = [], set()
    for stiffness in (1000, 2000, 4000):
        explorer.sliders["EI"].value = stiffness
        sags.append(sag(explorer))
        frames.add(drawn(explorer).get("viewBox"))
    assert sags == pytest.approx([sags[0], sags[0] / 2, sags[0] / 4], abs=0.1)
    assert sags[0] > 30
    assert len(frames) == 1


def test_the_picture_shows_the_closed_form_at_both_ends():
    explorer = ck.explore(SPAN, w=(0, 20), L=(2, 10), EI=5000)
    assert list(explorer.sliders) == ["w", "L"]
    for w, L in ((20, 10), (20, 2), (4, 6)):
        explorer.sliders["w"].value, explorer.sliders["L"].value = w, L
        assert f">{w * L**2 // 8}<" in explorer.picture
    explorer.sliders["w"].value = 0
    assert explorer.error is None


def test_a_failure_shows_in_place_of_the_picture_and_then_clears():
    explorer = ck.explore(ck.example("trap-symbolic-position"), a=(1, 9), L=6)
    explorer.sliders["a"].value = 9
    assert "off the member" in explorer.picture
    assert "<svg" not in explorer.picture
    explorer.sliders["a"].value = 3
    assert "<svg" in explorer.picture


def test_a_function_may_return_a_working_and_take_choices():
    def work(w, end):
        supports = {"A": "fixed", "B": end}
        return ck.slope_deflection(SPAN.subs(w=w, L=6, EI=1).replace(supports=supports)), "a $b$"

    explorer = ck.explore(work, w=(1, 9, 1), end=["roller", "fixed"])
    assert "22.5" in explorer.picture
    explorer.sliders["end"].value = "fixed"
    assert "22.5" not in explorer.picture
    assert "<math" in explorer.picture
    assert "ZeroDivisionError" in ck.explore(lambda n: 1 / n, n=(-1, 1, 1)).picture


@pytest.mark.parametrize(
    ("subject", "ranges", "words"),
    [
        (SPAN, {"W": (0, 1)}, "Did you mean 'w'"),
        (SPAN, {"w": (3, 1)}, "not a range"),
        (SPAN, {"w": ("a", 1)}, "not a range"),
        (lambda a: a, {"b": (0, 1)}, "do not fit"),
        ("beam", {}, "takes a structure"),
    ],
)
def test_bad_ranges_are_refused(subject, ranges, words):
    with pytest.raises(ck.ModelError, match=words):
        ck.explore(subject, **ranges)
