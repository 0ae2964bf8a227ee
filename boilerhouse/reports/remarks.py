"""What a report's figures rest on, and why any is unknown."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import reduce

from boilerhouse.diagnostics.metering.counts import follows_meter
from boilerhouse.reports.ledger import Ledger
from boilerhouse.reports.model import Remark
from config.calendar import Period
from engine.cycling.flame import LONG_STEP
from engine.messages import Amount, Message, msg
from engine.period import NEGLIGIBLE_MWH, Figures, ratio
from engine.signals import SIGNALS
from engine.sums import Sums
from ingest.pipeline.nox import has_estimate, nox_method

_LEAST_HOURS = 0.05  # less would be printed as 0.0
_CAUTION_SHARE = 0.02  # of the time; a smaller gap is explained, but not put above the figures
_BASES = {
    "meter": msg("the fuel meter"),
    "map": msg("the regime map"),
    "learned": msg("the boiler's learned target"),
    "history": msg("the boiler's own efficiency at like loads on other days"),
}

_Said = Iterator[tuple[Message, bool]]


def remarks_on(ledgers: Mapping[str, Ledger], period: Period, figures: Mapping[str, Figures]) -> list[Remark]:
    """Boilers of which the same is true share one remark."""
    boilers: dict[tuple[Message, bool], list[str]] = defaultdict(list)
    for name, ledger in ledgers.items():
        sums = ledger.total([period])
        said = [*_time(figures[name], sums), *_sensors(figures[name], sums)]
        if figures[name]["run_hours"]:
            said += _fired(ledger, period, sums) if ledger.setup.fuel else _recovering(sums)
            said += [*_meters(ledger, period, figures[name], sums), *_electricity(sums)]
        for one in dict.fromkeys(said):
            boilers[one].append(name)
    return [Remark(tuple(names), text, caution) for (text, caution), names in boilers.items()]


def _hours(hours: float) -> Amount:
    return Amount(round(hours, 1), "h")


def _percent(share: float) -> Amount:
    digits = 2 if share < 0.1 else 1
    return Amount(round(share, digits), "%", digits)


def _joined(parts: list[Message]) -> Message:
    return reduce(lambda first, second: msg("{first}; {second}", first=first, second=second), parts)


def _time(figures: Figures, sums: Sums) -> _Said:
    missing, running, blind = figures["missing_hours"], figures["run_hours"], figures["heat_unknown_hours"]
    if missing >= _LEAST_HOURS:
        text = msg(
            "No readings were stored for {hours}. That time counts as neither running nor stopped, and its heat "
            "and fuel are not in the totals.",
            hours=_hours(missing),
        )
        yield text, missing > _CAUTION_SHARE * sums["hours_elapsed"]
    if (doubted := sums["hours_off_doubted"]) >= _LEAST_HOURS:
        text = msg(
            "For {hours} the running signal said stopped while the meters showed load. That time counts as stopped, "
            "and any heat and fuel are not in the totals. Check the signal and the meters.",
            hours=_hours(doubted),
        )
        yield text, doubted > _CAUTION_SHARE * running
    if blind >= _LEAST_HOURS and sums["fuel_without_heat_mwh"] > NEGLIGIBLE_MWH:
        text = msg(
            "Output is unknown for {hours} of running, so that heat is not in the totals. The {fuel} of fuel that "
            "the meter counted then is, but not in the overall efficiency or the specific fuel use.",
            hours=_hours(blind),
            fuel=Amount(sums["fuel_without_heat_mwh"], "MWh"),
        )
        yield text, blind > _CAUTION_SHARE * running
    elif blind >= _LEAST_HOURS:
        text = msg(
            "Output is unknown for {hours} of running. That heat and fuel are not in the totals.", hours=_hours(blind)
        )
        yield text, blind > _CAUTION_SHARE * running


def _sensors(figures: Figures, sums: Sums) -> _Said:
    running, unbalanced = figures["run_hours"], figures["no_data_hours"] - figures["starting_hours"]
    bad = {kind.label: sums[f"hours_bad.{name}"] for name, kind in SIGNALS.items()}
    listed = [
        msg("{name} ({amount})", name=label, amount=_hours(hours))
        for label, hours in bad.items()
        if hours >= max(_LEAST_HOURS, min(0.005 * running, 0.5 * unbalanced or math.inf))
    ]
    grave = unbalanced > _CAUTION_SHARE * running
    if unbalanced >= _LEAST_HOURS:
        text = msg(
            "For {hours} of {running} of running, the readings allowed no heat balance. Efficiency and losses "
            "leave that time out.",
            hours=_hours(unbalanced),
            running=_hours(running),
        )
        yield text, grave
    if listed:
        yield msg("Sensors that gave no good reading while the boiler ran: {sensors}.", sensors=_joined(listed)), grave


def _fired(ledger: Ledger, period: Period, sums: Sums) -> _Said:
    fuel = sums["fuel_covered_mwh"] + sums["fuel_unbalanced_mwh"]
    estimated = sums["fuel_unbalanced_mwh"]
    if (unmetered := estimated - sums["fuel_estimate_replaced_mwh"]) > NEGLIGIBLE_MWH:
        shares = {source: 100 * sums[f"fuel_from.{basis}"] / estimated for basis, source in _BASES.items()}
        used = [source for source, share in shares.items() if share > 0]
        with_shares = [msg("{name} ({amount})", name=source, amount=_percent(shares[source])) for source in used]
        text = msg(
            "For heat made without a balance, {fuel} of fuel ({share} of all) is estimated from {source}. So are "
            "its cost and emissions.",
            fuel=Amount(unmetered, "MWh"),
            share=_percent(100 * unmetered / fuel),
            source=_joined(with_shares) if len(used) > 1 else used[0],
        )
        yield text, unmetered > _CAUTION_SHARE * fuel
    if (unfuelled := sums["heat_unfuelled_mwh"] - sums["heat_unfuelled_metered_mwh"]) > NEGLIGIBLE_MWH:
        text = msg(
            "The fuel for {heat} of heat is unknown, and so are the totals of fuel, cost and emissions: there is no "
            "sound fuel meter, regime map or balance within a year. Add a regime map to the plant file.",
            heat=Amount(unfuelled, "MWh"),
        )
        yield text, True
    if sums["hours_cycling"] and any(setup.step >= LONG_STEP for setup in ledger.setups(*period)):
        text = msg(
            "A logger's means, or readings minutes apart, can hide a start. If the burner is logged so, its starts "
            "and their purge losses are the fewest that explain the readings, and the true number may be far higher."
        )
        yield text, False
    if sums["fuel_unpriced_mwh"] > NEGLIGIBLE_MWH:
        yield msg("Fuel was burnt that has no price in the plant file, so its cost is not given."), False
    if sums["boilers_without_direct"] and not sums["hours_meterless"]:
        yield msg("The direct efficiency is unknown: the fuel meter was silent or implausible for too long."), False
    if sums["boilers_without_sulphur"]:
        yield msg("The fuel's sulphur is not given, so SO2 and the acid dew point are unknown."), False
    yield from ((text, False) for text in _nox(ledger, period, sums, fuel))


def _meters(ledger: Ledger, period: Period, figures: Figures, sums: Sums) -> _Said:
    if sums["heat_by_shared_meter_mwh"] > NEGLIGIBLE_MWH:
        text = msg(
            "Output that no meter of its own gave is a part of a shared meter's count, by fuel burnt or else by "
            "rating. So it is only a rough figure for one boiler, and a sound one for all of them together."
        )
        yield text, sums["heat_by_shared_meter_mwh"] > _CAUTION_SHARE * sums["heat_output_mwh"]
    if sums["fuel_by_meters_mwh"] > NEGLIGIBLE_MWH:
        text = msg(
            "With no flue-gas readings there is no indirect balance: its lines give the efficiency from the fuel and "
            "output meters, and the losses can't be told apart."
        )
        yield text, False
    if not sums["hours_with_meter"]:
        return
    if (share := 100 * ratio(sums["fuel_by_meter_mwh"], figures["fuel_burnt_mwh"])) > 0:
        text = msg(
            "The meter gives {share} of the fuel burnt. Standard fuel, cost, CO2 and SO2 follow it.",
            share=_percent(share),
        )
        yield text, False
    elif any(setup.edition == 1 for setup in ledger.setups(*period)):
        text = msg(
            "These results were stored by an earlier release, so their totals still go by the balance. To let a "
            "sound meter count, run `boilerhouse recompute` over them."
        )
        yield text, False
    elif not any(map(follows_meter, ledger.setups(*period))):
        yield msg("The fuel burnt goes by the balance, and the meter's count is shown beside it."), False
    if sums["fuel_by_shared_meter_mwh"] > NEGLIGIBLE_MWH:
        yield msg("A shared fuel meter's count is divided among its boilers by their balances."), False
    if sums["hours_uncounted"] >= _LEAST_HOURS:
        text = msg(
            "The fuel meter gave no count for {hours} of running, so the metered fuel lacks that time.",
            hours=_hours(sums["hours_uncounted"]),
        )
        yield text, False


def _nox(ledger: Ledger, period: Period, sums: Sums, fuel: float) -> Iterator[Message]:
    measured = sums["fuel_nox_measured_mwh"]
    if measured > NEGLIGIBLE_MWH:
        yield msg("NOx is measured for {share} of the fuel.", share=_percent(100 * measured / fuel))
    if sums["fuel_covered_mwh"] - measured + sums["fuel_nox_unmeasured_mwh"] > NEGLIGIBLE_MWH:
        for setup in ledger.setups(*period):
            how = nox_method(setup)
            yield how if not has_estimate(setup) else msg("NOx that is not measured: {how}", how=how)
    if sums["nox_unbalanced_t"]:
        yield msg("NOx for time without a balance follows the boiler's NOx per unit of fuel on other days.")
    if sums["fuel_without_nox_mwh"] > NEGLIGIBLE_MWH and (sums["nox_t"] or has_estimate(ledger.setup)):
        yield msg("NOx is unknown for a part of the fuel, so no total is given.")


def _recovering(sums: Sums) -> _Said:
    text = msg(
        "Waste heat adds to the plant's heat, but is left out of its fuel, specific fuel use and efficiency. Its own "
        "efficiency and losses are shares of the gas's heat. Fuel saved is what the fired boilers would have burnt "
        "for the same heat."
    )
    yield text, False
    if sums["heat_unvalued_mwh"] > NEGLIGIBLE_MWH:
        yield msg("The fuel saved is unknown: no fired boiler has an efficiency to compare with."), False


def _electricity(sums: Sums) -> _Said:
    if sums["aux_assumed_mwh"] > 0.001 * sums["aux_mwh"]:
        text = msg("Where no meter gives auxiliary electricity, its use is assumed, and net efficiency rests on that.")
        yield text, False
