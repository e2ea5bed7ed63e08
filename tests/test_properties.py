"""What must hold for any structure, tried on seeded random ones."""

import math
from functools import partial

import numpy as np
import pytest
from structures import assert_close, forces, number, random_beam, random_frame, random_truss

import coursekit as ck

KINDS = {
    "beam": random_beam,
    "frame": random_frame,
    "axial": partial(random_frame, axial=True),
    "truss": random_truss,
}


@pytest.fixture(params=[(kind, seed) for kind in KINDS for seed in range(20)], ids=str)
def structure(request):
    kind, seed = request.param
    return KINDS[kind](seed)


def moves(solution):
    nodes = solution.structure.nodes
    return [number(part or 0) for node in nodes for part in solution.displacement(node)]


def everything(solution):
    structure = solution.structure
    inside = [
        number(getattr(solution, quantity)(name, round(0.437 * structure.axis(name).length, 3)))
        * (1000 if quantity in ("slope", "deflection") else 1)
        for name in structure.members
        for quantity in solution.QUANTITIES
    ]
    return forces(solution, structure) + [1000 * move for move in moves(solution)] + inside


def point_loads(structure, load):
    """A load as forces (x, y, fx, fy, couple) in global axes, by Gauss's rule if it is spread."""
    if load.on in structure.nodes:
        sizes = [getattr(load, key, 0) for key in ("fx", "fy", "m")]
        return [(*structure.nodes[load.on], *sizes)]
    (x0, y0), (length, c, s) = (
        structure.nodes[structure.members[load.on].nodes[0]],
        structure.axis(load.on),
    )
    if isinstance(load, ck.Distributed):
        a, b = load.start, length if load.end is None else load.end
        rows = []
        for t in (0.5 - math.sqrt(3) / 6, 0.5 + math.sqrt(3) / 6):
            qx, qy = (np.interp(t, [0, 1], np.broadcast_to(q, 2)) for q in (load.qx, load.qy))
            rows.append((a + t * (b - a), qx * (b - a) / 2, qy * (b - a) / 2, 0))
    else:
        rows = [(load.at or 0, *(getattr(load, key, 0) for key in ("fx", "fy", "m")))]
    turn = {
        "global": [[1, 0], [0, 1]],
        "local": [[c, -s], [s, c]],
        "projected": [[abs(s), 0], [0, abs(c)]],
    }
    return [
        (x0 + at * c, y0 + at * s, *np.dot(turn[load.axes], (fx, fy)), m) for at, fx, fy, m in rows
    ]


def test_loads_and_reactions_are_in_equilibrium(structure):
    solution = structure.solve()
    acting = [row for load in structure.loads for row in point_loads(structure, load)]
    acting += [(*structure.nodes[node], *solution.reaction(node)) for node in structure.supports]
    totals = np.sum([(fx, fy, m + x * fy - y * fx) for x, y, fx, fy, m in acting], axis=0)
    assert totals == pytest.approx([0, 0, 0], abs=1e-8 * np.abs(acting).max())


def test_loads_superpose(structure):
    imposed = [
        load
        for load in structure.loads
        if isinstance(load, ck.Settlement | ck.Temperature | ck.Misfit)
    ]
    rest = [load for load in structure.loads if load not in imposed]
    parts = [
        everything(structure.with_loads(part).solve()) for part in (imposed, rest[::2], rest[1::2])
    ]
    assert_close(list(np.sum(parts, axis=0)), everything(structure.solve()))


def test_reciprocity(structure):
    first, second = list(structure.nodes)[1], list(structure.nodes)[-1]
    one = structure.with_loads(ck.Force(first, fy=1)).solve().displacement(second)
    other = structure.with_loads(ck.Force(second, fx=0.6, fy=0.8)).solve().displacement(first)
    assert 0.6 * one.dx + 0.8 * one.dy == pytest.approx(other.dy, rel=1e-8, abs=1e-13)


def test_strain_energy_is_the_work_of_the_loads(structure):
    node = list(structure.nodes)[-1]
    solution = structure.with_loads(ck.Force(node, fx=3, fy=-4)).solve()
    dx, dy, _ = solution.displacement(node)
    assert solution.strain_energy() == pytest.approx((3 * dx - 4 * dy) / 2, rel=1e-8, abs=1e-13)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", KINDS)
def test_exact_and_floating_point_agree(kind, seed):
    structure = KINDS[kind](seed, **({"size": 1} if kind in ("frame", "axial") else {}))
    assert_close(everything(structure.solve(exact=True)), everything(structure.solve()))


def test_turning_the_whole_model_changes_no_internal_force(structure):
    c, s = math.cos(math.radians(37)), math.sin(math.radians(37))

    def turn(px, py):
        return c * px - s * py, s * px + c * py

    def turned(load):
        if isinstance(load, ck.Settlement):
            return load.replace(**dict(zip(("dx", "dy"), turn(load.dx, load.dy), strict=True)))
        if isinstance(load, ck.Force) and load.axes == "global":
            return load.replace(**dict(zip(("fx", "fy"), turn(load.fx, load.fy), strict=True)))
        if isinstance(load, ck.Distributed) and load.axes != "local":
            qx, qy = turn(np.broadcast_to(load.qx, 2), np.broadcast_to(load.qy, 2))
            return load.replace(qx=tuple(qx), qy=tuple(qy))
        return load

    structure = structure.with_loads([load for load in structure.loads if load.axes != "projected"])
    other = structure.replace(
        nodes={name: turn(*point) for name, point in structure.nodes.items()},
        supports={node: s.replace(angle=s.angle + 37) for node, s in structure.supports.items()},
        loads=[turned(load) for load in structure.loads],
    )
    found, expected = (
        [f for name in structure.members for f in r.end_forces(name)]
        for r in (other.solve(), structure.solve())
    )
    assert_close(found, expected)


def test_reversing_every_member_changes_nothing(structure):
    def reverse(load):
        if load.on in structure.nodes or isinstance(load, ck.Misfit):
            return load
        if isinstance(load, ck.Temperature):
            return load.replace(top=load.bottom, bottom=load.top)
        length, sign = structure.axis(load.on).length, -1 if load.axes == "local" else 1
        if isinstance(load, ck.Distributed):
            qx, qy = (tuple(sign * np.broadcast_to(q, 2)[::-1]) for q in (load.qx, load.qy))
            return load.replace(
                qx=qx, qy=qy, start=length - (load.end or length), end=length - load.start
            )
        sizes = {key: sign * getattr(load, key) for key in ("fx", "fy") if hasattr(load, key)}
        return load.replace(at=length - load.at, **sizes)

    members = [member.replace(nodes=member.nodes[::-1]) for member in structure.members.values()]
    other = structure.replace(members=members, loads=[reverse(load) for load in structure.loads])
    found, expected = other.solve(), structure.solve()
    assert_close(forces(found, structure), forces(expected, structure))
    assert_close(moves(found), moves(expected))
    for name in structure.members:
        length = structure.axis(name).length
        assert -found.deflection(name, 0.563 * length) == pytest.approx(
            expected.deflection(name, 0.437 * length), abs=1e-9
        )


def test_newtons_and_millimetres_give_the_same(structure):
    small = structure.map(
        lambda value, dimension, _: value * 1e3 ** (dimension.force + dimension.length)
    )
    found, expected = small.solve(), structure.solve()
    scaled = [np.divide(found.reaction(node), (1e3, 1e3, 1e6)) for node in structure.supports]
    assert_close(
        list(np.ravel(scaled)),
        [part for node in structure.supports for part in expected.reaction(node)],
    )
    assert_close(
        list(np.divide(moves(found), [1e3, 1e3, 1] * len(structure.nodes))), moves(expected)
    )


@pytest.mark.parametrize("seed", range(20))
def test_inextensible_is_the_limit_of_one_large_EA(seed):
    rigid = random_frame(seed, imposed=False)
    stiff = rigid.replace(
        members=[m.replace(EA=1e12) if m.is_inextensible else m for m in rigid.members.values()]
    )
    assert_close(everything(stiff.solve()), everything(rigid.solve()), 1e-5)


def test_no_sample_beats_the_exact_peaks(structure):
    solution = structure.solve()
    for quantity in ("moment", "deflection"):
        peaks, along = solution.extremes(quantity), getattr(solution, quantity)
        samples = [
            along(name, np.linspace(0, structure.axis(name).length, 41))
            for name in structure.members
        ]
        slack = 1e-9 * np.abs(samples).max()
        assert (
            peaks.min.value - slack <= np.min(samples) <= np.max(samples) <= peaks.max.value + slack
        )
        sides = [along(peaks.max.member, peaks.max.at, side) for side in ("left", "right")]
        assert max(sides) == pytest.approx(peaks.max.value)


def test_saving_and_loading_gives_an_equal_model(structure, tmp_path):
    assert ck.load(structure.save(tmp_path / "model.toml")) == structure
