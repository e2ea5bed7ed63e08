import re

import pytest

import coursekit as ck

BEAM = ck.example("two-span-fixed-ends")


@pytest.fixture(autouse=True)
def _usual_theme():
    yield
    ck.theme("notebook")


def headings(board):
    return re.findall(r"<h4[^>]*>(\d+)\.", board.picture)


def largest_type(markup):
    return max(map(float, re.findall(r'font-size="([\d.]+)"', markup)))


@pytest.mark.parametrize("method", [ck.slope_deflection, ck.least_work, ck.stiffness_method])
def test_a_working_is_revealed_one_step_at_a_time(method):
    working = method(BEAM)
    board, seen = ck.reveal(working), []
    assert board.buttons["previous"].disabled
    for _ in working.steps:
        assert board.error is None
        seen += headings(board)
        board.buttons["next"].click()
    assert seen == [str(i + 1) for i in range(len(working.steps))]
    assert board.buttons["next"].disabled
    board.buttons["previous"].click()
    assert headings(board) == seen[-2:-1]


def test_earlier_steps_can_be_kept_and_a_slice_keeps_its_numbers():
    board = ck.reveal(ck.slope_deflection(BEAM)[2:], keep=True)
    board.sliders["step"].value = 3
    assert headings(board) == ["3", "4", "5"]


def test_a_solution_and_a_single_step_are_revealed_and_anything_else_is_refused():
    assert "Reactions" in ck.reveal(BEAM.solve()).picture
    assert all(button.disabled for button in ck.reveal(ck.show(a=1)).buttons.values())
    with pytest.raises(ck.ModelError, match="Call a method first"):
        ck.reveal(BEAM)
    with pytest.raises(ck.ModelError, match="no steps"):
        ck.reveal(ck.Working("Empty"))


def test_an_explorer_keeps_the_theme_that_it_was_made_in():
    ck.theme("projector")
    large = ck.explore(BEAM, w=(1, 9))
    before = largest_type(large.picture)
    ck.theme("notebook")
    large.sliders["w"].value = 2
    assert largest_type(large.picture) == before > largest_type(BEAM.plot().svg())


def test_a_working_is_drawn_again_for_a_new_theme():
    working = ck.slope_deflection(BEAM)[0]
    before = largest_type(working.to_html())
    ck.theme("projector")
    assert largest_type(working.to_html()) > before
