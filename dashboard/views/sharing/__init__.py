"""Load sharing: what to move now, what any demand would take, the curves behind it, and the day's plan."""

from boilerhouse.sharing.situation import situation_of
from config.headers import boilers_by_header
from dashboard.kit import Page, pickers, show
from dashboard.views.sharing import availability, curves, day_plan, methods, present
from engine.messages import Amount, Value, msg
from engine.series import DAY

_USUAL_HEADERS = {"steam": msg("Steam header"), "hot_water": msg("Heating network")}
_PARTS: dict[str, Value] = {
    "plan": msg("Day plan"),
    "methods": msg("The methods side by side"),
    "curves": msg("Fuel curves"),
    "log": msg("Advice of the last 7 days"),
}


def render(page: Page) -> None:
    fired = {
        header: sum(page.plant.boilers[name].fuel is not None for name in names)
        for header, names in boilers_by_header(page.plant).items()
    }
    names: dict[str, Value] = {header: _USUAL_HEADERS.get(header, header) for header in fired if fired[header]}
    if not names:
        show.empty(page, msg("This plant has no fired boiler, so there is no load to share."))
        return
    header = max(names, key=lambda name: fired[name])
    if len(names) > 1:
        header = pickers.choice(page, "header", "", names, header)
    situation = situation_of(page.plant, page.store, header, page.present)
    if situation.without_curve:
        missing = msg(
            "There is no fuel curve for {boilers}. A curve needs a regime map of two points or more in the plant "
            "file, or 24 hours of good, steady running at different loads within the last {days}.",
            days=Amount(page.plant.file.sharing.history / DAY, "days", 0),
            boilers=", ".join(situation.without_curve),
        )
        (show.notice if situation.header.boilers else show.empty)(page, missing)
    if not situation.header.boilers:
        return
    page.live(lambda fresh: present.draw(fresh, header), seconds=60)
    if not page.looks_back:
        availability.draw(page, situation)
    parts = {"plan": day_plan.draw, "methods": methods.draw, "curves": curves.draw, "log": present.draw_log}
    parts[pickers.choice(page, "part", "", _PARTS)](page, situation)
