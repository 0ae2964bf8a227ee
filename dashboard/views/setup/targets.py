"""What a boiler's results are judged by: its limits and its regime map."""

from functools import partial

from boilerhouse.setup.rewriting import Tables
from dashboard.kit import show
from dashboard.kit.fields import Fields, into
from dashboard.views.setup import units
from dashboard.views.setup.places import LABELS
from dashboard.views.setup.questions import UNIT, row, sheet
from engine.messages import msg


def limits(fields: Fields, table: Tables) -> None:
    display = fields.reader.display
    outputs = units.of_output(display, table.get("kind"))
    quantities = {
        "co_limit": units.CONCENTRATION,
        "nox_limit": units.CONCENTRATION[::-1],
        "flue_temp_max": units.usual_first(display, units.TEMPERATURE),
        "min_output": outputs,
        "max_output": outputs,
    }
    show.caption(
        fields.reader,
        msg("An empty field takes the usual value, or sets no limit. The Alarms page lists all in force."),
    )
    with sheet(fields), row():
        for key in ("o2_min", "o2_max"):
            fields.number(key, LABELS[key], table.get(key), into(table, key))
        for key, offered in quantities.items():
            fields.quantity(key, (LABELS[key], UNIT), offered, table.get(key), into(table, key))


def regime_map(fields: Fields, table: Tables) -> None:
    display, points = fields.reader.display, table.get("regime", [])
    show.caption(
        fields.reader, msg("From the tuning report: for each load, O2 and the flue temperature, or the efficiency.")
    )

    def remove(at: int) -> None:
        into(table, "regime")(points[:at] + points[at + 1 :] or None)

    outputs, degrees = units.of_output(display, table.get("kind")), units.usual_first(display, units.TEMPERATURE)
    for at, point in enumerate(points):
        with sheet(own := fields.within(at)), row():
            own.quantity("load", (msg("Load"), UNIT), outputs, point.get("load"), into(point, "load"))
            own.number("o2", msg("O2, %"), point.get("o2"), into(point, "o2"))
            own.quantity(
                "flue", (msg("Flue temperature"), UNIT), degrees, point.get("flue_temp"), into(point, "flue_temp")
            )
            own.number("efficiency", msg("Efficiency (LHV), %"), point.get("efficiency"), into(point, "efficiency"))
            own.button("remove", msg("Remove"), partial(remove, at))
    fields.button("add", msg("Add a load"), lambda: table.setdefault("regime", []).append({}))
