"""The sharing with the least fuel, cost or CO2, whatever the shape of the curves.

It makes Σ weight·B(load) least over the running boilers, with Σ load + waste heat = the demand and every limit kept.
B is `Curve.fuel_mw`, cut into chords for a mixed-integer programme. Source: our own formulation.
"""

import math
from collections.abc import Mapping

from engine.sharing.header import ANY_LOAD, Header, Sharing, Span
from engine.sharing.increments import levelled
from engine.sharing.model import add_header, duties_of
from engine.sharing.pieces import Stray, pieces_of
from engine.sharing.programme import Programme, added, times

# The answer is within the sum of these three shares, 0.007 %, of the true optimum.
_STRAY = Stray(above=1e-5, below=math.inf)
_SOLVER_GAP = 2e-5
_CHORD_GAP = 4e-5

STOPPED: Span = (0.0, 0.0)
RUNNING: Span = (1e-9, math.inf)


def optimum(
    header: Header,
    demand: float,
    windows: Mapping[str, Span] | None = None,
    surcharges: Mapping[str, float] | None = None,
) -> Sharing | None:
    """The best sharing that keeps every limit, or None if there is none.

    A window narrows a boiler's load; one that starts above 0 keeps it running. A surcharge is added to the
    objective for each hour that a boiler runs.

    Chords under a concave stretch understate its fuel, so the solver's figure is a lower bound. Cutting the
    chords at the loads it chose, and solving again, closes the gap between that bound and the true fuel.
    """
    windows, surcharges = windows or {}, surcharges or {}
    cuts: list[float] = []  # common to all, or a like boiler with an uncut chord would be tried next
    while True:
        programme = Programme()
        pieces = {b.name: pieces_of(header, b, _STRAY, windows.get(b.name, ANY_LOAD), cuts) for b in header.boilers}
        choices = add_header(programme, header, pieces, (demand, demand))
        for choice in choices:
            if windows.get(choice.boiler.name, ANY_LOAD)[0] > 0:
                programme.require(choice.runs, 1)
        burden = added(*(choice.burden for choice in choices))
        extras = (times(surcharges.get(choice.boiler.name, 0.0), choice.runs) for choice in choices)
        answer = programme.minimise(added(burden, *extras), _SOLVER_GAP)
        if answer is None:
            return None
        sharing = Sharing(header, duties_of(choices, answer))
        understated = {
            d.load: d.firing.burden(d.load, header.objective) - answer.of(c.burden)
            for c in choices
            if (d := c.duty(answer))
        }
        worst = max(understated, key=lambda load: understated[load], default=None)
        if worst is None or worst in cuts or sharing.burden <= answer.of(burden) * (1 + _CHORD_GAP):
            return levelled(sharing, demand, windows)
        cuts.append(worst)
