"""The alarms page's table of what is watched on a boiler."""

from collections.abc import Iterator

from boilerhouse.alarms.settings import alarm_settings
from dashboard.kit import Page, pickers, show
from engine.messages import Amount, Message, Value, msg
from engine.targets.alarm_kinds import kind_of


def draw_limits(page: Page) -> None:
    boiler = pickers.boiler(page)
    settings, rows = alarm_settings(page.plant, boiler), []
    for table, label, when in _watched(page, boiler):
        setting = settings[table]
        rows.append(
            (label, when, page.display.duration(setting.delay)) if setting.enabled else (label, msg("Not watched"), "")
        )
    show.table(page, [msg("Alarm"), msg("Raised when"), msg("Delay")], rows)
    show.caption(
        page, msg("A stopped or starting boiler raises no alarm. Limits and delays are set in the plant file.")
    )


def _watched(page: Page, boiler: str) -> Iterator[tuple[str, Message, Value]]:
    """Each alarm that can arise on a boiler: its table in the plant file, its name and its limits."""
    setup, settings = page.plant.boilers[boiler], alarm_settings(page.plant, boiler)
    table, fuel = setup.table, setup.fuel

    def either(margin: Message | None, limit: float | None, unit: str, below: bool = False) -> Value:
        amount = Amount(limit or 0, unit, int(unit == "%"))
        fixed = msg("under {limit}", limit=amount) if below else msg("over {limit}", limit=amount)
        return "; ".join(page.display(one) for one in (margin if fuel else None, fixed if limit else None) if one)

    def off_target(name: str, unit: str, below: bool = False) -> Message:
        margin = Amount(settings[name].margin, unit)
        return msg("{margin} under target", margin=margin) if below else msg("{margin} over target", margin=margin)

    limits = {
        "efficiency": either(off_target("efficiency", "points", below=True), None, "%"),
        "o2_high": either(off_target("o2", "points"), table.o2_max, "%"),
        "o2_low": fuel and either(off_target("o2", "points", below=True), table.o2_min, "%", below=True),
        "co": "co" in setup.signals and either(None, table.co_limit, "ppm"),
        "flue_temp": either(off_target("flue_temp", "K"), table.flue_temp_max, "degC"),
        "dew_point": fuel and fuel.v_so2 and not table.condensing and msg("the flue gas is colder than that"),
        "nox": either(None, table.nox_limit, "mg/Nm3"),
        "stale": msg("no readings come"),
    }
    for kind, when in limits.items():
        if when:
            yield "o2" if kind.startswith("o2") else kind, kind_of(kind).label, when
    yield "sensor", msg("Failed sensor"), msg("its readings are missing, frozen or impossible")
