"""Calibrating a boiler's NOx estimate on its analyser's history or on spot measurements."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from boilerhouse.diagnostics.rebalanced import good_quarters, replayed
from config.boilers import BoilerSetup
from config.dated import Change
from config.plant import Plant
from engine.emissions.calibration import Correction, Sample, Trial, calibrate
from engine.emissions.stack import at_reference_o2
from engine.errors import InputError
from engine.messages import Amount, Message, Moment, msg
from engine.series import HOUR, Millis, Times
from engine.signals import SIGNALS
from ingest.pipeline.firing import chamber_of
from ingest.pipeline.nox import drivers_of, method_of, nox_method, raw_nox
from ingest.store import Store, changes
from ingest.store.filters import has_balance

_KEY, _MEASURED = "nox_calibration", "nox_measured_mg_nm3"
_SPOT_REACH = HOUR // 2  # a stack test is a mean over some minutes, and its time is noted loosely
_LEAST_HOURS = 24  # of an analyser's history


class Spot(NamedTuple):
    time: Millis
    nox: float  # mg/Nm3 of dry gas
    o2: float | None = None  # % in the same sample; None: `nox` is at the boiler's reference O2 already


@dataclass(frozen=True)
class Proposal:
    """A calibration that has been worked out but not stored."""

    setup: BoilerSetup
    times: Times
    sample: Sample
    correction: Correction
    trial: Trial | None

    @property
    def values(self) -> dict[str, Any]:
        """As the key `nox_calibration` holds it."""
        assert self.setup.fuel is not None
        terms = {name: {k: _short(v) for k, v in asdict(term).items()} for name, term in self.correction.terms.items()}
        values = {"factor": _short(self.correction.factor), "terms": terms, "points": len(self.sample)}
        values |= {"method": method_of(self.setup), "fuel_kind": self.setup.fuel.kind}
        return values | ({"error": round(self.trial.calibrated, 1)} if self.trial else {})


def from_analyser(plant: Plant, store: Store, boiler: str, start: Millis, end: Millis) -> Proposal:
    """On hourly means of the time that was `ok` and had a sound NOx reading."""
    setup = _calibratable(plant, boiler, None)
    if "nox" not in setup.signals:
        cure = msg("Give spot measurements, or add the signal nox to the plant file")
        raise InputError(boiler, msg("It has no NOx analyser"), cure)
    rows = good_quarters(plant, store, boiler, start, end, _MEASURED)
    rows = rows[rows[_MEASURED] > 0]
    hours = rows.groupby(rows["time"] // HOUR).mean().assign(time=rows.groupby(rows["time"] // HOUR)["time"].first())
    if len(hours) < _LEAST_HOURS:
        cause = msg("This span has {hours} of sound NOx readings", hours=Amount(len(hours), "h", 0))
        raise InputError(boiler, cause, msg("Choose one with at least a day of them"))
    return _proposal(plant, boiler, hours)


def from_spots(plant: Plant, store: Store, boiler: str, spots: Sequence[Spot]) -> Proposal:
    """Each is set against the stored step with a balance that is nearest to it."""
    if not spots:
        raise InputError(boiler, msg("No measurement is given"), msg("Give at least one, with its time"))
    rows = []
    for spot in sorted(spots, key=lambda one: one.time):
        setup, place = _calibratable(plant, boiler, spot.time), Message("{time}", {"time": Moment(spot.time)})
        if not (0 < spot.nox <= SIGNALS["nox"].high and 0 <= (spot.o2 or 0) <= 18):
            raise InputError(place, msg("This is not a possible measurement"), msg("Check the number and its unit"))
        near = store.results.frame(boiler, plant.calendar.floor(spot.time - _SPOT_REACH), spot.time + _SPOT_REACH)
        if near.empty or (near := near[has_balance(near)]).empty:
            cause = msg("{boiler} has no balance within half an hour of this measurement", boiler=boiler)
            raise InputError(place, cause, msg("Check the time, or store the readings of that hour first"))
        nox = spot.nox if spot.o2 is None else float(at_reference_o2(spot.nox, spot.o2, setup.reference_o2))
        nearest = int(np.argmin(np.abs(near["time"] + plant.step // 2 - spot.time)))
        rows.append(near.iloc[[nearest]].assign(**{_MEASURED: nox}))
    return _proposal(plant, boiler, pd.concat(rows, ignore_index=True))


def store_calibration(plant: Plant, store: Store, proposal: Proposal, start: Millis, who: str, now: Millis) -> Change:
    """It holds from `start`, and the results since then are owed a recalculation.

    A stored calibration that begins among its measurements is withdrawn, since it would go on overruling this one.
    """
    name = proposal.setup.name
    with store.transaction():
        for old in changes.stored_changes(store):
            if (old.name, list(old.values)) == (name, [_KEY]) and start < old.start <= proposal.times[-1] + HOUR:
                changes.withdraw(plant, store, old.id, who, now)
        return changes.enter(plant, store, Change("boilers", name, start, {_KEY: proposal.values}), who, now)


def _calibratable(plant: Plant, boiler: str, time: Millis | None) -> BoilerSetup:
    setup = plant.boiler(boiler, time)
    if method_of(setup) is None:
        raise InputError(boiler, nox_method(setup), msg("There is nothing to calibrate"))
    return setup


def _proposal(plant: Plant, boiler: str, rows: pd.DataFrame) -> Proposal:
    """Only the time on the same kind of fuel as the last measurement counts."""
    parts = list(replayed(plant, boiler, rows))
    setup, tables = parts[-1].setup, []
    for one, stored, signals, balance in parts:
        if one.fuel and setup.fuel and (one.fuel.kind, method_of(one)) == (setup.fuel.kind, method_of(setup)):
            estimate = raw_nox(one, signals, balance, chamber_of(one, signals, balance))
            tables.append(stored[["time", _MEASURED]].assign(estimate=estimate, **drivers_of(estimate, balance)))
    table = pd.concat(tables).dropna()
    if table.empty:
        cure = msg("Check the hot-air thermometer and the recirculation at those times")
        raise InputError(boiler, msg("There is no estimate at the times of the measurements"), cure)
    columns = {name: table[name].to_numpy() for name in table}
    times = columns.pop("time")
    sample = Sample(columns.pop("estimate"), columns.pop(_MEASURED), columns)  # type: ignore[arg-type]
    return Proposal(setup, times, sample, *calibrate(sample))


def _short(value: float) -> float:
    return float(f"{value:.5g}")
