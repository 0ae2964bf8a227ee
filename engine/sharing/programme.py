"""A mixed-integer linear programme, written term by term and solved by SciPy's HiGHS."""

import math
import warnings
from typing import NamedTuple

import numpy as np

from engine.errors import BoilerhouseError
from engine.messages import msg
from engine.series import Floats

Terms = dict[int, float]  # a linear expression: the factor of each column
_INFEASIBLE = 2
_PRESOLVED_FROM_ROWS = 300
_LONGEST_SECONDS = 60

# Trial branching and these searches for a first answer take longer than so small a programme itself.
_OPTIONS = {
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Answer(NamedTuple):
    values: Floats
    gap: float  # the share of the objective by which a better answer could still exist

    def of(self, terms: Terms) -> float:
        return float(sum(self.values[column] * factor for column, factor in terms.items()))


class Programme:
    """Columns between 0 and an upper bound, and rows that bound sums of them."""

    def __init__(self) -> None:
        self._upper: list[float] = []
        self._whole: list[bool] = []
        self._rows: list[tuple[Terms, float, float]] = []

    def column(self, upper: float = 1.0, *, whole: bool = False) -> int:
        self._upper.append(upper)
        self._whole.append(whole)
        return len(self._upper) - 1

    def require(self, terms: Terms, low: float = -math.inf, high: float = math.inf) -> None:
        self._rows.append((terms, low, high))

    def minimise(self, objective: Terms, gap: float, seconds: float = _LONGEST_SECONDS) -> Answer | None:
        """The best answer to within the relative gap, or the best found in the time; None if there is none at all."""
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import csr_array

        terms, low, high = zip(*self._rows, strict=True)
        starts = np.cumsum([0, *map(len, terms)])
        entries = [f for row in terms for f in row.values()], [c for row in terms for c in row], starts
        rows = LinearConstraint(csr_array(entries, shape=(len(terms), len(self._upper))), low, high)
        costs = np.zeros(len(self._upper))
        costs[list(objective)] = list(objective.values())
        # The solver's tolerances are absolute, so the size of a currency must not reach it.
        costs *= 1000 / (np.abs(costs).max() or 1)
        options = _OPTIONS | {"mip_rel_gap": gap, "time_limit": seconds, "presolve": len(terms) >= _PRESOLVED_FROM_ROWS}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Unrecognized options")
            result = milp(
                costs, integrality=self._whole, bounds=Bounds(0, self._upper), constraints=rows, options=options
            )
        if result.status == _INFEASIBLE:
            return None
        if result.x is None and seconds < _LONGEST_SECONDS:
            return self.minimise(objective, gap)
        if result.x is None:
            cause = msg("The solver found no sharing: {reason}", reason=str(result.message))
            raise BoilerhouseError("", cause, msg("Try fewer boilers or a shorter plan."))
        return Answer(result.x, result.mip_gap or 0.0)


def added(*parts: Terms) -> Terms:
    total: Terms = {}
    for part in parts:
        for column, factor in part.items():
            total[column] = total.get(column, 0.0) + factor
    return total


def times(factor: float, terms: Terms) -> Terms:
    return {column: factor * own for column, own in terms.items()}
