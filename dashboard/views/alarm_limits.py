"""The alarms page's table of what is watched on a boiler."""

from boilerhouse.alarms.kinds import KINDS
from boilerhouse.alarms.settings import alarm_setting
from dashboard.kit import Page, pickers, show
from engine.messages import Value, msg


def draw_limits(page: Page) -> None:
    boiler, display = pickers.boiler(page), page.display
    setup = page.plant.boilers[boiler]
    rows: list[tuple[Value, Value, Value]] = []
    for name, kind in KINDS.items():
        setting, limits = alarm_setting(page.plant, boiler, name), kind.limits(setup)
        ways = [way for limit in limits if not limit.dormant for way in limit.wording(setting, bool(setup.fuel))]
        if when := kind.when or "; ".join(map(display, ways)):
            watched = (kind.label, when, display.duration(setting.delay))
            rows.append(watched if setting.enabled else (kind.label, msg("Not watched"), ""))
    show.table(page, [msg("Alarm"), msg("Raised when"), msg("Delay")], rows)
    show.caption(
        page, msg("A stopped or starting boiler raises no alarm. Limits and delays are set in the plant file.")
    )
