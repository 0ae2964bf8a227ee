"""Which settings made the sums of a format-1 store, where retention has dropped the fingerprints.

Each set that the store ever used is tried on the readings, and a quarter goes to the one that gives its sums again.
"""

from itertools import groupby

import numpy as np

from config.plant import Plant
from config.settings import Era, Settings
from engine.series import DAY, Mask, Millis, Times
from ingest.columns import stack
from ingest.pipeline.sums import quarter_sums
from ingest.pipeline.windows import whole_quarters, windows
from ingest.sources.protocol import Source
from ingest.store import Store
from ingest.store.eras import apply_settings
from ingest.store.first_eras import as_printed, explaining, fingerprints, first_edition_prints
from ingest.store.store import QUARTER

_COMPARED = ("heat_output_mwh", "heat_input_mwh", "fuel_covered_mwh", "direct_input_mwh", "nox_t", "hours_off")
_SAME = 1e-5  # results keep seven digits
_AT_ONCE = 16 * DAY


def guessed_parts(plant: Plant, boiler: str, start: Millis, end: Millis) -> list[tuple[Millis, Millis, Era]]:
    eras = plant.eras.get(boiler, ())
    ends = [*(era.start for era in eras[1:]), end]
    parts = ((max(era.start, start), min(after, end), era) for era, after in zip(eras, ends, strict=False))
    return [(first, after, era) for first, after, era in parts if era.guessed and first // QUARTER * QUARTER < after]


def settle_guesses(plant: Plant, store: Store, boiler: str, source: Source, start: Millis, end: Millis) -> bool:
    """Before a span is calculated again. Returns whether any era has changed."""
    settled = False
    for first, after, era in guessed_parts(plant, boiler, start, end):
        while (found := store.sums.first_from(boiler, first // QUARTER * QUARTER)) is not None and found < after:
            span = whole_quarters(plant.under(boiler, era.settings), found, min(found + _AT_ONCE, after))
            _settle(plant, store, boiler, source, era, *span)
            first, settled = span[1], True
    return settled


def _settle(plant: Plant, store: Store, boiler: str, source: Source, guess: Era, start: Millis, end: Millis) -> None:
    prints = first_edition_prints(plant, store, boiler)
    times = store.sums.read(boiler, start, end, [], skip_damaged=True)["time"]
    # Sets that differ only in a price all fit. Of those, the one stands that the guess and the entries give.
    segments = plant.under(boiler, guess.settings).segments(boiler, start, end)
    expected = [next(one.setup.fingerprint for one in segments if one.end > time) for time in times.tolist()]
    tried: dict[str, Settings] = {}
    fits: dict[str, Mask] = {}
    for fingerprint in sorted(prints, key=lambda one: one not in expected):
        tried[fingerprint] = settings = as_printed(plant, boiler, prints[fingerprint])
        if fingerprints(plant.with_changes(()), boiler, settings, start, end):  # else they make no boiler now
            fits[fingerprint] = np.isin(times, _reproduced(plant, store, boiler, source, settings, start, end))
        if np.any(list(fits.values()), axis=0).all():
            break
    chosen: list[str | None] = []
    for row, own in enumerate(expected):
        preferred = (own, *chosen[-1:], *fits)
        chosen.append(next((one for one in preferred if one in fits and fits[one][row]), None))
    found: list[tuple[Millis, Settings]] = []
    for fitting, group in groupby(zip(times.tolist(), chosen, strict=True), key=lambda pair: pair[1]):
        if fitting:
            rows = [time for time, _ in group]
            known = [guess.settings, *(settings for _, settings in found[-1:])]
            found.append((rows[0], explaining(plant, boiler, known, fitting, rows[0], rows[-1] + 1) or tried[fitting]))
    found = [(start, found[0][1] if found else guess.settings), *found[1:]]
    with store.transaction():
        for (first, settings), after in zip(found, [*(time for time, _ in found[1:]), end], strict=True):
            apply_settings(plant, store, boiler, settings, first, after)


def _reproduced(
    plant: Plant, store: Store, boiler: str, source: Source, settings: Settings, start: Millis, end: Millis
) -> Times:
    """The quarters in which these settings, which have their entries worked in, give the stored sums."""
    alone = plant.with_changes(()).under(boiler, settings)
    calculated = windows(alone, boiler, source, *whole_quarters(alone, start, end))
    new = stack((quarter_sums(alone, boiler, window.results) for window in calculated), _COMPARED)
    old = store.sums.read(boiler, start, end, _COMPARED, skip_damaged=True)
    times, here, there = np.intersect1d(old["time"], new["time"], assume_unique=True, return_indices=True)
    same = [np.isclose(old[name][here], new[name][there], rtol=_SAME, atol=0) for name in _COMPARED]
    return times[np.all(same, axis=0)]
