"""A boiler's quarters of an hour as columns that only need adding, so that any periods agree with each other."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np
import pandas as pd

from boilerhouse.diagnostics.findings import Finding, cross_check_columns, cross_checks
from boilerhouse.diagnostics.metering.metering import LOOK_BACK
from boilerhouse.reports.unbalanced import METER_REACH, Estimator
from config.boilers import BoilerSetup
from config.calendar import Period
from config.plant import Plant, Segment
from engine.balance.fired import assumed_electricity
from engine.period import NEGLIGIBLE_MWH, starts_while_cycling
from engine.series import HOUR, NEVER, Floats, Millis
from engine.sums import STORED_SUMS, STORED_TOTALS, SUMS, TIME_AND_OUTPUT, Sums
from ingest.columns import Columns, no_rows, stack
from ingest.pipeline.nox import is_rough
from ingest.store import Store
from ingest.store.silent_starts import silent_starts

_MEANS = ("load", "o2", "flue_temp", "steam_output", "nox_calibrated", "fuel")
# All that a waste-heat boiler adds to the plant.
_RECOVERY = (
    *TIME_AND_OUTPUT,
    *("hours_elapsed", "aux_assumed_mwh", "load_weighted", "load_weight", "heat_without_steam_mwh"),
    *("heat_recovered_mwh", "fuel_saved_mwh", "heat_unvalued_mwh", "boilers_steaming", "boilers_recovering"),
    "heat_by_shared_meter_mwh",
)
_LEAST_DIRECT_SHARE = 0.5  # of the covered heat; a direct efficiency from less does not describe the period


class Ledger:
    """Over whole plant days. Time after `now` is not yet missing, and after `until` the boiler is gone."""

    def __init__(
        self,
        plant: Plant,
        store: Store,
        boiler: str,
        days: list[Period],
        now: Millis,
        until: Millis = NEVER,
        stored: Columns | None = None,
    ) -> None:
        """`stored` are the boiler's sums, if they have been read already."""
        self.days, self._now = days, min(plant.calendar.floor(now), until)
        start, end = days[0].start, days[-1].end
        self.segments = plant.segments(boiler, plant.calendar.floor(start), end)
        self.instruments = plant.instruments(boiler, plant.calendar.floor(start), end)
        stored = sums_for(store, boiler, days, until) if stored is None else stored
        self.sums = stack([stored], list(dict.fromkeys([*stored, *STORED_TOTALS, *_MEANS])))
        self.times = self.sums["time"]
        last = self.times[-1] if len(self.times) else end
        self.setup = next((one for one in self.instruments if last < one.end), self.instruments[-1]).setup
        self.columns: Columns = {name: np.nan_to_num(v) for name, v in self.sums.items() if name in STORED_SUMS}
        self.findings = _findings(self.segments, self.sums)
        self.estimator = Estimator(plant, store, boiler, days) if self.setup.fuel else None
        self.gaps = no_rows()  # to the target, once it has been compared
        self._matrix: Floats | None = None
        self.add(self._worked_out())
        self.add({"starts": silent_starts(plant, store, boiler, self.sums)})
        if self.estimator:
            self.add(self.estimator.unbalanced(self.sums, self.segments))
        for finding in (finding for finding in self.findings if finding.check == "fuel_meter"):
            for name in ("direct_heat_mwh", "direct_input_mwh"):
                self.columns[name][self.rows(finding.start, finding.end)] = 0

    def rows(self, start: Millis, end: Millis) -> slice:
        return slice(*np.searchsorted(self.times, [start, end]))

    def add(self, columns: Columns) -> None:
        SUMS.check(*columns)
        for name, values in columns.items():
            self.columns[name] = self.columns.get(name, 0.0) + np.nan_to_num(values)
        self._matrix = None

    def setups(self, start: Millis, end: Millis) -> list[BoilerSetup]:
        return [segment.setup for segment in self.segments if segment.start < end and segment.end > start]

    def total(self, spans: Sequence[Period]) -> Sums:
        if self._matrix is None:
            self._matrix = np.array(list(self.columns.values()), float)
        added = sum(self._matrix[:, self.rows(*span)].sum(axis=1) for span in spans)
        sums = Sums(dict(zip(self.columns, np.asarray(added).tolist(), strict=True)))
        for fuel in [name.partition(".")[2] for name in sums if name.startswith("fuel_amount.")]:
            keys = [f"{kind}.{fuel}" for kind in ("fuel_amount", "fuel_amount_unbalanced", "fuel_mwh")]
            sums.setdefault(f"fuel_amount_by_balance.{fuel}", sums[keys[0]])
            keys += [key for kind in ("metered", "by_balance") if (key := f"fuel_amount_{kind}.{fuel}") in sums]
            burnt = {key: sums.pop(key, 0.0) for key in keys}
            sums |= burnt if any(burnt.values()) else {}
        setups = self.setups(spans[0].start, spans[-1].end)
        rough = any(map(is_rough, setups)) and sums["nox_uncalibrated_t"]
        fired = sums["hours_firing"] > 0
        facts = {
            "nox_rough_t": rough and rough * (1 + sums["nox_unbalanced_t"] / sums["nox_t"]),
            "boilers_without_sulphur": fired and any(one.fuel and not one.fuel.sulphur_is_known for one in setups),
            "hours_elapsed": sum(max(min(span.end, self._now) - span.start, 0) for span in spans) / HOUR,
            "boilers_fired" if self.setup.fuel else "boilers_recovering": 1,
            "boilers_steaming": _counts_steam(self.setup),
            "boilers_priced": any(setup.fuel and setup.fuel.price is not None for setup in setups),
            "boilers_without_direct": sums["direct_heat_mwh"] < _LEAST_DIRECT_SHARE * sums["heat_covered_mwh"],
        }
        return Sums(sums | facts)

    def _worked_out(self) -> Columns:
        stored, setup = self.columns, self.setup
        running = stored["hours_ok"] + stored["hours_estimated"] + stored["hours_no_data"]
        heat, fuel = stored["heat_output_mwh"], stored["fuel_covered_mwh"]
        unmetered = heat * np.clip(1 - stored["hours_aux"] / np.where(running > 0, running, np.inf), 0, 1)
        assumed = np.zeros(len(heat))
        for first, after, dated in self.segments:
            rows = self.rows(first, after)
            assumed[rows] = assumed_electricity(dated.model, dated.fuel, unmetered[rows])
        meters = {"fuel_flow"} if setup.fuel else {"steam_flow", "heat_output"}
        meterless, steaming, rating = np.zeros((3, len(heat)))
        for first, after, then in self.instruments:
            rows = self.rows(first, after)
            meterless[rows], steaming[rows] = meters.isdisjoint(then.signals), _counts_steam(then)
            rating[rows] = then.model.nominal_heat
        return {
            "heat_by_shared_meter_mwh": self.sums.get("heat_by_shared_meter_mwh", 0 * heat),
            "hours_balancing": running,
            "hours_firing": running * bool(setup.fuel),
            "hours_meterless": running * meterless,
            "aux_assumed_mwh": assumed,
            "heat_without_steam_mwh": heat * np.isnan(self.sums["steam_output"]) * steaming,
            "fuel_latent_mwh": (stored["hhv_input_mwh"] - stored["heat_input_mwh"]) * (fuel > NEGLIGIBLE_MWH),
            "fuel_unpriced_mwh": fuel - stored["fuel_priced_mwh"],
            "fuel_without_nox_mwh": fuel - stored["fuel_nox_known_mwh"],
            "starts_cycling": starts_while_cycling(stored["starts"], stored["hours_cycling"]),
            **self._pooled_hours(),
            **self._nox_by_source(),
            **self._weighted("load", running * rating),
            **self._weighted("o2", heat),
            **self._weighted("flue_temp", heat),
        }

    def _pooled_hours(self) -> Columns:
        """The estimated time that owes its status to the method, and not to a replaced reading."""
        stored, estimated = self.columns, self.columns["hours_estimated"]
        by_meters = estimated * (stored["fuel_by_meters_mwh"] > 0)
        if self.setup.fuel:  # a pool that made no heat has no fuel to be told by
            by_meters = np.where((stored["q2_mwh"] == 0) & np.isnan(self.sums["flue_temp"]), estimated, by_meters)
        return {
            "hours_by_meters": by_meters,
            "hours_by_cycles": np.minimum(stored["hours_cycling"], estimated - by_meters),
        }

    def _nox_by_source(self) -> Columns:
        nox, known = self.columns["nox_t"], self.columns["fuel_nox_known_mwh"]
        measured = nox * self.columns["fuel_nox_measured_mwh"] / np.where(known > 0, known, np.inf)
        calibrated = (nox - measured) * np.nan_to_num(self.sums["nox_calibrated"])
        uncalibrated = nox - measured - calibrated
        return {"nox_measured_t": measured, "nox_calibrated_t": calibrated, "nox_uncalibrated_t": uncalibrated}

    def _weighted(self, name: str, weight: Floats) -> Columns:
        return {f"{name}_weighted": weight * self.sums[name], f"{name}_weight": weight * ~np.isnan(self.sums[name])}


def sums_for(store: Store, boiler: str, days: list[Period], until: Millis) -> Columns:
    """With the days before, on which the verdicts on its meters rest."""
    return store.sums.read(boiler, days[0].start - max(METER_REACH, LOOK_BACK), min(days[-1].end, until))


def _counts_steam(setup: BoilerSetup) -> bool:
    return "steam_flow" in setup.signals or bool(setup.model.rated_steam)


def _findings(segments: list[Segment], sums: Columns) -> list[Finding]:
    by_fuel = {setup.table.fuel: setup for _, _, setup in segments}
    wanted = {"time", "fuel", *chain.from_iterable(map(cross_check_columns, by_fuel.values()))}
    frame = pd.DataFrame({name: values for name, values in sums.items() if name in wanted})
    return [finding for setup in by_fuel.values() for finding in cross_checks(setup, frame)]


def plant_total(boilers: Iterable[Sums]) -> Sums:
    """A waste-heat boiler adds its time and heat, but nothing to fuel, losses or efficiency."""
    total: Counter[str] = Counter()
    for sums in boilers:
        total.update(sums if sums["boilers_fired"] else {name: sums[name] for name in _RECOVERY})
    return Sums(total)
