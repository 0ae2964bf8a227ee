"""Every source of advice on one boiler. The live advice and its replay both ask these, and nothing else."""

from collections.abc import Callable, Iterable

from boilerhouse.targets.air import advice_on_air
from boilerhouse.targets.cleaning import cleaning_advice
from boilerhouse.targets.cycling import fewer_starts
from boilerhouse.targets.fuel_drift import check_fuel_use
from boilerhouse.targets.look import Look
from engine.targets.advice import Advice, advise, ranked


def _from_the_present(look: Look) -> list[Advice]:
    return advise(look.present) if look.present else []


ADVISERS: tuple[Callable[[Look], Iterable[Advice]], ...] = (
    advice_on_air,
    cleaning_advice,
    fewer_starts,
    check_fuel_use,
    _from_the_present,
)


def advice_at(look: Look) -> list[Advice]:
    return ranked(advice for adviser in ADVISERS for advice in adviser(look))
