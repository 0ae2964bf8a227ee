"""Words that several pages use."""

from dashboard.kit.page import Page
from engine.messages import Moment, msg
from engine.series import Millis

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
