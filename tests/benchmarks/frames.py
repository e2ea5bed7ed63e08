"""The frames that the benchmarks solve."""

import random

import coursekit as ck

BAY, STOREY, EI, EA, W, H = 6.0, 3.5, 5e4, 3e6, 20.0, 10.0


def tower(bays, storeys, EA=EA, shuffled=False):
    """Fixed feet, a uniform load on every beam and a side load at every floor."""
    name = [[f"{i},{j}" for j in range(storeys + 1)] for i in range(bays + 1)]
    places = [(i, j) for j in range(storeys + 1) for i in range(bays + 1)]
    columns = [(name[i][j - 1], name[i][j]) for i, j in places if j]
    beams = [(name[i - 1][j], name[i][j]) for i, j in places if i and j]
    if shuffled:
        for items in (places, columns, beams):
            random.Random(1).shuffle(items)
    return ck.Structure(
        nodes={name[i][j]: (BAY * i, STOREY * j) for i, j in places},
        members=[ck.Member(f"m{n}", ends, EI=EI, EA=EA) for n, ends in enumerate(columns + beams)],
        supports={column[0]: "fixed" for column in name},
        loads=[ck.Distributed(f"m{len(columns) + n}", qy=-W) for n in range(len(beams))]
        + [ck.Force(node, fx=H) for node in name[0][1:]],
    )


def end_forces(structure):
    solution = structure.solve()
    return [solution.end_forces(name) for name in structure.members]


def portal(EI=EI, w=W):
    return ck.Structure(
        nodes={"A": (0, 0), "B": (0, STOREY), "C": (BAY, STOREY), "D": (BAY, 0)},
        members=[ck.Member(name, EI=EI, EA=EA) for name in ("AB", "BC", "CD")],
        supports={"A": "fixed", "D": "fixed"},
        loads=[ck.Distributed("BC", qy=-w), ck.Force("B", fx=H)],
    )
