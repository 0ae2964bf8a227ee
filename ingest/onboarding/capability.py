"""Which results a boiler's signals and settings make possible, and what is missing for the rest."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from config.boilers import BoilerSetup
from engine import notes
from engine.balance.casing import casing_of, q5_setting
from engine.balance.inputs import Inputs
from engine.balance.losses import has_ash_analysis, q3_setting, q4_setting
from engine.balance.output import heat_output
from engine.balance.solve import heat_balance
from engine.combustion.fuel import Fuel
from engine.messages import Amount, Message, msg
from ingest.pipeline.balancing import has_only_meters
from ingest.pipeline.nox import method_of, nox_method


class Capability(NamedTuple):
    result: Message
    missing: tuple[str, ...]  # plant-file keys; none means that it can be calculated


def assess(setup: BoilerSetup) -> list[Capability]:
    """The engine itself is asked what it lacks, so this can't drift from what it does."""
    signals = {name: np.full(1, np.nan) for name in setup.signals}
    inputs = Inputs(signals)
    heat_output(setup.model, inputs)
    indirect = _lacking(heat_balance(setup.model, setup.fuel, signals).notes)
    output = _lacking(inputs.notes) if setup.fuel or "steam_flow" in signals else indirect
    meter = "fuel_flow" if setup.fuel else "steam_flow"
    found = [
        Capability(msg("Heat output and load"), output),
        Capability(msg("Losses and indirect efficiency"), indirect),
        Capability(msg("Direct efficiency"), output if meter in signals else (*output, meter)),
    ]
    if setup.fuel:
        priced = () if setup.fuel.price is not None else (f"fuels.{setup.fuel.name}.price",)
        burnt = output if has_only_meters(setup) else indirect
        found += [
            Capability(msg("Fuel use, CO2 and SO2"), burnt),
            Capability(msg("Fuel cost and losses in money"), (*burnt, *priced)),
        ]
    return found


def _lacking(found: notes.Notes) -> tuple[str, ...]:
    names = (note.subject for note in found if note.reason == notes.NOT_SET_UP)
    return tuple("o2 | ro2" if name == "o2" else name for name in names)


def blowdown_basis(setup: BoilerSetup) -> Message:
    if (temp := setup.model.make_up_temp) is not None:
        return msg("What less blowdown saves is counted from make-up water at {temp}.", temp=Amount(temp, "degC", 0))
    return msg("With no make-up temperature, blowdown savings are counted from the feedwater, which errs low.")


def _fuel_assumptions(fuel: Fuel) -> Iterator[Message]:
    for part, _ in fuel.heat_shares:
        if part.inferred:
            shares = part.analysis.elements() if part.analysis else part.gases
            yield msg(
                "The composition of {fuel} is worked out from its heating value ({shares} %), which widens the band.",
                fuel=part.name,
                shares=", ".join(f"{name} {share:.1f}" for name, share in shares.items() if share),
            )
    if not fuel.sulphur_is_known:
        yield msg("The fuel's sulphur is not given, so SO2 and the acid dew point are unknown.")


def assumptions(setup: BoilerSetup) -> list[Message]:
    """What the balance takes for granted because the plant file is silent."""
    model, fuel, table = setup.model, setup.fuel, setup.table
    if fuel is None:
        return []
    found = list(_fuel_assumptions(fuel))
    if model.kind == "steam" and (table.blowdown or "blowdown_flow" in setup.signals):
        found.append(blowdown_basis(setup))
    if table.q5_rated is None and table.casing is None:
        insulated = casing_of(model, fuel) == "insulated"
        found.append(msg("The casing is taken as insulated.") if insulated else msg("The casing is taken as brick."))
    if table.q5_rated is None:
        found.append(
            msg(
                "The casing loss at full load is taken as {q5}, usual for this size.",
                q5=Amount(float(q5_setting(model, fuel)), "%", 2),
            )
        )
    if "co" not in setup.signals and table.q3 is None:
        found.append(msg("With no CO reading, q3 is taken as {q3}.", q3=Amount(q3_setting(model, fuel), "%")))
    if fuel.kind == "solid" and table.q4 is None and not has_ash_analysis(model, fuel):
        found.append(msg("With no ash analysis, q4 is taken as {q4}.", q4=Amount(q4_setting(model, fuel), "%")))
    if table.air_leakage is None and "flue_o2" not in setup.signals:
        found.append(msg("No air is taken to leak in between the analyser and the flue thermometer."))
    if model.kind == "steam" and "steam_temp" not in setup.signals and "heat_output" not in setup.signals:
        found.append(msg("With no steam thermometer, the steam is taken as saturated."))
    return [*found, msg("NOx: {method}", method=nox_method(setup)) if method_of(setup) else nox_method(setup)]
