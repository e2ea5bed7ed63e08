"""The verified cases: textbook examples and known traps, with answers from another solver."""

import pytest
from structures import CASES, NUMBERS, ask, number

import coursekit as ck


def test_every_example_has_answers():
    assert ck.examples() == sorted(CASES)


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("name", CASES)
def test_a_case_gives_its_answers(name, exact):
    solution = ck.example(name).solve(exact)
    for answer in CASES[name]["answers"]:
        assert number(ask(solution, answer["ask"])) == pytest.approx(number(answer["value"]), 1e-9)


@pytest.mark.parametrize("name", [name for name in CASES if ck.example(name).symbols])
def test_a_symbolic_case_gives_them_in_floats_too(name):
    structure = ck.example(name)
    solution = structure.subs({s: NUMBERS[s.name] for s in structure.symbols}).solve()
    for answer in CASES[name]["answers"]:
        words = answer["ask"].split()
        if words[0] in solution.QUANTITIES:
            words[2] = repr(number(words[2]))
        found = ask(solution, " ".join(words))
        assert type(found) is float
        assert found == pytest.approx(number(answer["value"]), 1e-9)
