import random

import numpy as np
import pytest
import sympy as sp
from structures import CASES, number, random_beam, random_frame, random_truss

import coursekit as ck

L, w, P, a, b, EI, GAs = ck.symbols("L w P a b EI GAs")
METHODS = [ck.castigliano, ck.unit_load]
MAKERS = [random_beam, random_frame, random_truss, lambda seed: random_frame(seed, axial=True)]
MOVES = [
    (name, answer)
    for name, case in CASES.items()
    for answer in case["answers"]
    if answer["ask"].startswith("displacement")
]


def cantilever(*loads, **keys):
    return ck.Structure(
        {"A": 0, "B": L}, [ck.Member("AB", **{"EI": EI} | keys)], {"B": "fixed"}, loads
    )


@pytest.mark.parametrize("index", range(len(MOVES)))
def test_every_displacement_of_the_cases(index):
    name, answer = MOVES[index]
    working = METHODS[index % 2](ck.example(name), *answer["ask"].split()[1:])
    assert number(working.value) == pytest.approx(number(answer["value"]), rel=1e-8, abs=1e-14)
    assert index % 3 or "\\" not in str(working)


@pytest.mark.parametrize("method", METHODS)
def test_examples_8_10_and_8_11(method, monkeypatch):
    monkeypatch.delattr("coursekit.analysis.solver.Assembly")
    assert method(ck.example("energy-cantilever"), "A", "dy").value == pytest.approx(-0.0048)
    uniform = ck.Distributed("AB", qy=-w)
    both = method(cantilever(uniform, ck.Force("A", fy=-P)), "A", "dy").value
    assert sp.expand(both + (P * L**3 / 3 + w * L**4 / 8) / EI) == 0
    assert method(cantilever(uniform), "A", "dy").value == -w * L**4 / (8 * EI)
    assert method(cantilever(uniform), "A", "rotation").value == w * L**3 / (6 * EI)


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("make", MAKERS)
def test_random_structures_agree_with_the_solver(make, seed):
    structure, chance, method = make(seed), random.Random(seed), METHODS[seed % 2]
    solution, node = structure.solve(), chance.choice(list(structure.nodes))
    for direction, expected in solution.displacement(node)._asdict().items():
        if expected is not None:
            assert method(structure, node, direction).value == pytest.approx(expected, abs=1e-10)
    member = chance.choice(list(structure.members.values()))
    length, cos, sin = structure.axis(member.name)
    for at in (0.37 * length, chance.choice([0, length])):
        dx, dy, turn = (method(structure, member.name, way, at) for way in ("dx", "dy", "rotation"))
        across = dy.value * cos - dx.value * sin
        assert across == pytest.approx(solution.deflection(member.name, at), abs=1e-10)
        assert turn.value == pytest.approx(solution.slope(member.name, at), abs=1e-10)
    assert seed % 5 or "<svg" in dy.to_html()


@pytest.mark.parametrize("method", METHODS)
def test_closed_forms(method):
    tip = ck.Force("A", fy=-P)
    sheared = method(cantilever(tip, GAs=GAs), "A", "dy").value
    assert sp.expand(sheared + P * L**3 / (3 * EI) + P * L / GAs) == 0
    tapered = method(cantilever(tip, EI=EI * (1 + ck.x / L)), "A", "dy")
    assert sp.expand(tapered.value + P * L**3 / EI * (sp.log(2) - sp.S.Half)) == 0
    anywhere = method(ck.example("table-simple-uniform"), "AB", "dy", at="a")
    assert sp.expand(anywhere.value + w * a * (L**3 - 2 * L * a**2 + a**3) / (24 * EI)) == 0
    unordered = method(cantilever(*(ck.Moment("AB", P, at=at) for at in (a, b))), "A", "rotation")
    assert sp.expand(unordered.value - P * (2 * L - a - b) / EI) == 0
    for working in (tapered, anywhere, unordered):
        assert "<svg" in working.to_html()


def test_a_truss_gets_the_member_table_and_an_indeterminate_beam_least_work():
    table = str(ck.castigliano(ck.example("energy-aluminium-truss"), "E", "dy"))
    assert all(text in table for text in ("∂N/∂Q", "−105 + 2.625Q", "Sum", "−0.01627"))
    assert "least work" in str(ck.unit_load(ck.example("two-span-fixed-ends"), "B", "rotation"))


def test_influence_coefficients_of_a_cantilever():
    working = ck.flexibility_matrix(cantilever(), ["A dy", ("AB", "dy", L / 2), ("A", "rotation")])
    table = [[16 * L**2, 5 * L**2, -24 * L], [5 * L**2, 2 * L**2, -6 * L], [-24 * L, -6 * L, 48]]
    assert working.matrix == sp.Matrix(table) * L / (48 * EI)
    assert "Maxwell" in working.to_html()
    for spelling in ("AB dy L/2", "AB dy at L/2"):
        assert ck.flexibility_matrix(cantilever(), spelling).matrix[0] == L**3 / (24 * EI)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("make", MAKERS)
def test_influence_coefficients_are_the_solvers_movements_under_unit_loads(make, seed):
    structure = make(seed)
    points = [(node, way) for node in list(structure.nodes)[-2:] for way in ("dx", "dy")]
    loads = [ck.Force(node, **{"f" + way[1]: 1}) for node, way in points]
    solutions = [structure.with_loads(load).solve() for load in loads]
    expected = [[getattr(r.displacement(node), way) for r in solutions] for node, way in points]
    found = ck.flexibility_matrix(structure, points).matrix
    assert found == pytest.approx(np.array(expected), abs=1e-11)


@pytest.mark.parametrize(
    ("points", "words"),
    [([], "no points"), (["A up"], "direction"), ([5], "does not name"), (["AB dy"], "say where")],
)
def test_bad_points_are_refused(points, words):
    with pytest.raises(ck.ModelError, match=words):
        ck.flexibility_matrix(cantilever(), points)


def test_a_mechanism_is_refused():
    with pytest.raises(ck.UnstableError):
        ck.castigliano(cantilever().replace(supports={"B": "pin"}), "A", "dy")
