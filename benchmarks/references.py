"""Answers for workloads without a closed form, at sizes that no peer reaches.

They share no code with the engine. numpy is imported late, since the process that measures a
store's memory imports this module too.
"""

from collections.abc import Sequence

_SAMPLES = 1_000_000
# At least five standard deviations of a sampled probability.
SAMPLING_MARGIN = 2.5 / _SAMPLES**0.5


def corner_to_corner(k: int, p: float) -> float:
    """Goes through a directed grid row by row, knowing which of the last k nodes are reached."""
    import numpy as np

    # The first node is reached through an edge from above, whose probability is divided out.
    mass = np.zeros(2**k)
    mass[1] = 1 / p
    chances = np.array([[0, p], [p, 1 - (1 - p) ** 2]])  # [above, left] -> reached
    for _ in range(k):
        for column in range(k):
            if column:
                old, reached = mass.reshape(-1, 2, 2, 2 ** (column - 1)), chances[:, :, None]
            else:
                old, reached = mass.reshape(-1, 2, 1, 1), chances[:, :1, None]
            outcomes = (old * (1 - reached)).sum(axis=1), (old * reached).sum(axis=1)
            mass = np.stack(outcomes, axis=1).ravel()
    return float(mass[2 ** (k - 1) :].sum())


def sampled_spread(
    n: int, edges: Sequence[tuple[int, int]], seeded: float, passed: float
) -> list[float]:
    """How often each node is reached, if each is a source and each edge is there by chance."""
    import numpy as np

    rng = np.random.default_rng(1)

    def coins(p: float) -> np.ndarray:
        return np.packbits(rng.random(_SAMPLES) < p)

    reached = np.array([coins(seeded) for _ in range(n)])
    present = [coins(passed) for _ in edges]
    while True:
        before = reached.copy()
        for (source, target), there in zip(edges, present, strict=True):
            reached[target] |= reached[source] & there
        if (before == reached).all():
            return [float(np.unpackbits(row).sum()) / _SAMPLES for row in reached]
