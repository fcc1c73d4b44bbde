"""Column generation in floating point. Its last basis is only a start for the exact method."""

from collections.abc import Callable, Sequence

import numpy as np

from rdfprob.defaults.equations import Entering, Equations
from rdfprob.defaults.problem import Kind
from rdfprob.model.budget import Budget

_TOLERANCE = 1e-9
# Each conditional is loosened by about this much, since the program is highly degenerate.
_SLACK = 1e-9
_UNIT = 1 << 60
_REFRESH = 500


def likely_basis(
    equations: Equations, heavier: Callable[[Sequence[int], int], Kind | None], budget: Budget
) -> list[Entering | None]:
    size, scales = equations.size, equations.scales
    members: list[Entering | None] = [None, *equations.slacks]
    columns, inverse = np.eye(size), np.eye(size)
    wanted = _SLACK * (1 + np.random.default_rng(0).random(size))
    wanted[0], wanted[-1] = 1, 0
    unit = _UNIT * max(scales)
    for step in range(1, 100 * size):
        budget.spend(1000 + size * size // 20)
        feasible = members[0] is not None
        prices = inverse[equations.cost if feasible else 0]
        if not np.isfinite(inverse).all() or (feasible and prices[0] < _TOLERANCE):
            break
        entering: Entering | None
        if prices[1:-1].max(initial=0) > _TOLERANCE:
            # The steepest edge, whose length the inverse gives away for a slack variable.
            lengths = 1 + np.einsum("ij,ij->j", inverse, inverse)
            slopes = np.where(prices > _TOLERANCE, prices / np.sqrt(lengths), 0)
            entering = 1 + int(slopes[1:-1].argmax())
            column = np.eye(1, size, entering)[0]
        else:
            whole = {
                i: int(price * 2**40) * (unit >> 40) // scales[i]
                for i, price in enumerate(prices.tolist())
                if abs(price) > _TOLERANCE / 1000
            }
            entering = heavier(equations.weights(whole, feasible), unit // 10**7)
            if entering is None:
                break
            entries = zip(equations.column(entering), scales, strict=True)
            column = np.array([entry / scale for entry, scale in entries])
        direction = inverse @ column
        blocking = np.flatnonzero(direction[:-1] > _TOLERANCE)
        if not blocking.size:
            break
        place = blocking[(np.maximum(inverse[blocking] @ wanted, 0) / direction[blocking]).argmin()]
        members[place], columns[:, place] = entering, column
        lead = inverse[place] / direction[place]
        inverse -= np.outer(direction, lead)
        inverse[place] = lead
        if step % _REFRESH == 0:
            try:
                inverse[:] = np.linalg.inv(columns)
            except np.linalg.LinAlgError:
                break
    return members
