"""One analyser measures several gases, and when it dies they all read zero."""

from collections.abc import Mapping, Sequence

import numpy as np

from engine.screening.flags import Flag
from engine.screening.rules import Rules
from engine.screening.steps import Stepped

_NEVER_ZERO = ("o2", "ro2", "nox")
_HEALTHY_AT_ZERO = ("co", "h2", "ch4")
_DEAD = (Flag.DEAD, Flag.OUT_OF_RANGE, Flag.MARKED_BAD)


def flag_dead_analyser(signals: Mapping[str, Sequence[Stepped]], rules: Mapping[str, Rules]) -> None:
    """In place. No unburnt gas is good news only while some other gas shows that the analyser is alive."""

    def sharing(names: Sequence[str]) -> list[tuple[Stepped, Rules]]:
        together = (name for name in names if name in signals and not rules[name].separate_sample)
        return [(one, rules[name]) for name in together for one in signals[name] if not rules[name].first_edition]

    if (unburnt := sharing(_HEALTHY_AT_ZERO)) and (others := sharing(_NEVER_ZERO)):
        flags = np.array([one.flags for one, _ in others])
        if not np.count_nonzero(flags):
            return
        dead = np.isin(flags, _DEAD)
        all_dead = dead.any(axis=0) & (dead | (flags == Flag.NO_READING)).all(axis=0)
        for one, own in unburnt:
            silent = all_dead & (one.values <= (own.idle_below or 0))
            one.flags[silent], one.values[silent] = Flag.DEAD_ANALYSER, np.nan
