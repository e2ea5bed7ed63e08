"""Seeded random structures, and the comparisons that the tests share."""

import math
import random
import tomllib
from pathlib import Path

import pytest

import coursekit as ck
from coursekit.model.formula import evaluate, parse, symbol

CASES = tomllib.loads((Path(__file__).parent / "answers.toml").read_text(encoding="utf-8"))
NUMBERS = {"L": 5.3, "w": 1.7, "P": 3.1, "EI": 920, "EA": 51000, "M0": 2.3, "delta": 0.013}
NUMBERS |= {"a": 1.9, "b": 3.7, "n": 1.6}


def number(value):
    """A float, a formula or a SymPy value, with NUMBERS for its symbols."""
    value = parse(value) if isinstance(value, str) else value
    return evaluate(value, {symbol(name): size for name, size in NUMBERS.items()})


def ask(result, query):
    """The answer to a line of answers.toml, such as "reaction A fy"."""
    what, *rest = query.split()
    found = getattr(result, what)(*rest[:1] if what in ("displacement", "reaction") else rest)
    return getattr(found, rest[1]) if what in ("displacement", "reaction") else found


def forces(result, structure):
    """Every end moment and reaction of a solution or a working, as floats."""
    beams = [member.nodes for member in structure.members.values() if not member.is_bar]
    moments = [result.end_moment(*pair) for nodes in beams for pair in (nodes, nodes[::-1])]
    reactions = [part for node in structure.supports for part in result.reaction(node)]
    return [number(value) for value in moments + reactions]


def assert_close(found, expected, tolerance=1e-8):
    """Two lists agree, relative to the largest expected value."""
    assert found == pytest.approx(expected, rel=0, abs=tolerance * max(*map(abs, expected), 1e-3))


def assert_agrees_with_solver(working, structure, tolerance=1e-8):
    assert_close(forces(working, structure), forces(structure.solve(), structure), tolerance)


def _solvable(make, seed):
    """The first structure from this seed that is stable and not forced to stretch."""
    chance = random.Random(seed)
    for _ in range(200):
        try:
            structure = make(chance)
            structure.solve()
            return structure
        except (ck.UnstableError, ck.ModelError):
            continue
    raise AssertionError(f"seed {seed} gave no solvable structure")


def _tenths(chance, low, high):
    return chance.choice([n for n in range(round(10 * low), round(10 * high) + 1) if n]) / 10


def _member(chance, first, second, axial, special):
    keys = {"EI": 100 * chance.randint(5, 40)}
    if axial and chance.random() < 0.8:
        keys["EA"] = 1000 * chance.randint(10, 90)
    if special and chance.random() < 0.25:
        end = chance.choice(["hinge", "hinge", "slider", {"kr": 100 * chance.randint(2, 20)}])
        keys["ends"] = {chance.choice([first, second]): end}
    return ck.Member(first + second if chance.random() < 0.7 else second + first, **keys)


def _loads(chance, structure, imposed):
    def size():
        return _tenths(chance, -9, 9)

    loads = []
    for name, member in structure.members.items():
        length = structure.axis(name).length
        a, b = sorted(n / 10 for n in chance.sample(range(math.floor(10 * length) + 1), 2))
        axes = chance.choice(["global", "local", "projected"])
        choices = [
            ck.Force(name, at=a, fx=size(), fy=size(), axes=axes.replace("projected", "global")),
            ck.Moment(name, at=b, m=size()),
            ck.Distributed(name, qy=size(), axes=axes),
            ck.Distributed(name, qx=size(), qy=(size(), size()), start=a, end=b, axes=axes),
            ck.Distributed(name, qy=(0, size())),
        ]
        loads += [] if member.is_bar else chance.sample(choices, chance.randint(0, 2))
        if imposed and chance.random() < 0.15:
            heat = {"top": 3 * size(), "bottom": 3 * size(), "depth": 0.4}
            heat = {"change": 3 * size()} if member.is_bar else heat
            strains = ck.Temperature(name, alpha=1e-4, **heat), ck.Misfit(name, size() / 1000)
            loads.append(chance.choice(strains))
    for node in structure.nodes:
        if chance.random() < 0.35 or not loads:
            loads.append(ck.Force(node, fx=size(), fy=size()))
        if chance.random() < 0.15 and not structure.is_pin_joint(node):
            loads.append(ck.Moment(node, size()))
    for node, support in structure.supports.items():
        keys = {"dx": "x", "dy": "y", "rotation": "rotation"}
        moves = {key: size() / 1000 for key, way in keys.items() if support.resists(way)}
        if imposed and chance.random() < 0.3:
            loads.append(ck.Settlement(node, **moves))
    return structure.with_loads(loads)


def _support(chance, special, usual):
    if not special or chance.random() < 0.7:
        return chance.choice(usual)
    k = 50 * chance.randint(1, 20)
    return chance.choice(
        [
            "guided",
            ck.Support(ky=k),
            ck.Support("pin", kr=k),
            ck.Support("roller", kx=k),
            ck.Support("roller", angle=chance.choice([30, -45])),
            ck.Support("guided", ky=k),
            ck.Support(kx=k, ky=2 * k, kr=3 * k, angle=30),
        ]
    )


def random_beam(seed, special=True, imposed=True):
    """One to four spans. `special` adds hinges, sliders and springs; `imposed` adds strains."""

    def make(chance):
        names = "ABCDE"[: chance.randint(2, 5)]
        nodes = {name: 4 * i + _tenths(chance, -1, 1) for i, name in enumerate(names)}
        members = [
            _member(chance, *names[i : i + 2], False, special) for i in range(len(names) - 1)
        ]
        usual = ["fixed", "pin", "roller", "roller"]
        supports = {n: _support(chance, special, usual) for n in names if chance.random() < 0.75}
        return _loads(chance, ck.Structure(nodes, members, supports), imposed)

    return _solvable(make, seed)


def random_frame(seed, axial=False, special=True, imposed=True, inclined=True, size=2):
    """Up to `size` bays and storeys, at times with leaning members, an overhang or a brace."""

    def make(chance):
        bays, storeys = chance.randint(1, size), chance.randint(1, size)
        letters = iter("ABCDEFGHIJKLMNOPQRSTUVWXY")
        name = {(i, j): next(letters) for j in range(storeys + 1) for i in range(bays + 1)}

        def lean():
            return chance.choice([-1, -0.5, 0.5, 1]) if inclined and chance.random() < 0.2 else 0

        nodes = {name[i, j]: (5 * i + lean(), 4 * j + lean()) for i, j in name}
        pairs = [(name[i, j - 1], name[i, j]) for i, j in name if j]
        pairs += [(name[i - 1, j], name[i, j]) for i, j in name if i and j]
        if chance.random() < 0.3:
            nodes["Z"] = (5 * bays + 3, 4 * storeys + lean())
            pairs.append((name[bays, storeys], "Z"))
        members = [_member(chance, *pair, axial, special) for pair in pairs]
        if special and chance.random() < 0.25:
            brace = chance.choice([{"k": 300}, {"EA": 2000}, {}])
            members.append(ck.Member(name[0, 0] + name[1, 1], **brace))
        usual = ["fixed", "fixed", "pin"]
        supports = {name[i, 0]: _support(chance, special, usual) for i in range(bays + 1)}
        return _loads(chance, ck.Structure(nodes, members, supports), imposed)

    return _solvable(make, seed)


def random_truss(seed, redundant=True, imposed=True):
    """Two to four panels with an uneven top chord; `redundant` adds crossed diagonals."""

    def make(chance):
        count = chance.randint(2, 4)
        low, high = "ABCDE"[: count + 1], "FGHIJ"[: count + 1]
        nodes = {name: (4 * i, 0) for i, name in enumerate(low)}
        nodes |= {name: (4 * i, chance.choice([3, 3, 4])) for i, name in enumerate(high)}
        names = [a + b for a, b in zip(low, high, strict=True)]
        for i in range(count):
            diagonals = [low[i] + high[i + 1], high[i] + low[i + 1]]
            crossed = redundant and chance.random() < 0.4
            names += [low[i : i + 2], high[i : i + 2], *chance.sample(diagonals, 1 + crossed)]
        members = [ck.Member(name, EA=1000 * chance.randint(10, 90)) for name in names]
        supports = {"A": "pin", low[-1]: chance.choice(["roller", "pin"][: 1 + redundant])}
        return _loads(chance, ck.Structure(nodes, members, supports), imposed)

    return _solvable(make, seed)
