"""Words that several pages use."""

from collections.abc import Sequence

from dashboard.kit.page import Page, Reader
from engine.messages import Moment, Value, msg
from engine.series import Millis
from engine.signals import SIGNALS

LOSS_NAMES = {
    "q2": msg("Flue gas loss q2"),
    "q3": msg("Unburnt gas loss q3"),
    "q4": msg("Unburnt carbon loss q4"),
    "q5": msg("Casing loss q5"),
    "q6": msg("Slag heat loss q6"),
}
STATUS_NAMES = {
    "ok": msg("Balance known"),
    "estimated": msg("Estimated"),
    "no_data": msg("No balance"),
    "off": msg("Stopped"),
    "missing": msg("No readings"),
}
KIND_NAMES = {
    "steam": msg("Steam boiler"),
    "hot_water": msg("Hot-water boiler"),
    "waste_heat": msg("Waste-heat boiler"),
}


def still_needed(reader: Reader, missing: Sequence[str]) -> Value:
    """What a result lacks, given the plant file's keys for it."""

    def named(key: str) -> Value:
        first = key.partition(" | ")[0]
        return msg("the fuel's price") if key.endswith(".price") else SIGNALS[first].label if first in SIGNALS else key

    needed = ", ".join(reader.display(named(key)) for key in missing)
    return msg("still needs: {things}", things=needed) if missing else msg("yes")


def state_sentence(page: Page, status: str, notes: str, latest: Millis | None) -> str:
    """Why a boiler's present figures are missing or in doubt."""
    if latest is None:
        return page.display(msg("No readings have been stored for this boiler."))
    if status == "missing":
        return page.display(msg("No readings since {time}.", time=Moment(latest + page.plant.step)))
    if status == "off":
        return page.display(msg("Stopped, so there is no balance."))
    if status == "estimated":
        return page.display(msg("Estimated ({notes}).", notes=page.display.notes(notes)))
    return page.display(msg("No balance ({notes}).", notes=page.display.notes(notes)))
