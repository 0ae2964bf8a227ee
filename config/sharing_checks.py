"""Checks of the load-sharing keys that need the whole boiler, or the whole plant."""

from config.boilers import BoilerSetup
from config.fields import Output
from config.headers import Member, boilers_by_header
from config.mistakes import Mistake, check_known, under
from config.plant import Plant
from engine.messages import msg
from engine.series import DAY, HOUR, Millis


def check_boiler_sharing(plant: Plant, name: str, time: Millis | None = None) -> None:
    """Raises Mistake with a key below `[boilers.NAME]`."""
    setup = plant.boiler(name, time)
    table = setup.table
    least = _load(setup, table.min_output, "min_output", 0)
    greatest = _load(setup, table.max_output, "max_output", 100)
    if not least <= greatest <= 150 or greatest == 0:
        raise Mistake(msg("it must lie between min_output and 150 % of rated_output"), msg("Check it"), "max_output")
    fixed = _load(setup, table.fixed_output, "fixed_output", least)
    if (
        table.kind != "waste_heat"
        and table.fixed_output
        and not (fixed > 0 and least - 1e-6 <= fixed <= greatest + 1e-6)
    ):
        raise Mistake(msg("it is outside the boiler's least and greatest output"), msg("Check it"), "fixed_output")
    for number, band in enumerate(table.forbidden, 1):
        key = f"forbidden.#{number}"
        start, end = (_load(setup, each, key, 0) for each in band)
        if start >= end:
            raise Mistake(msg("a band goes from the lower load to the higher"), msg('Write ["18 t/h", "22 t/h"]'), key)
        if table.fixed_output and start < fixed < end:
            raise Mistake(msg("it is inside a forbidden band"), msg("Check both"), "fixed_output")
    _check_other_fuels(plant, name)


def check_plant_sharing(plant: Plant) -> None:
    """Raises Mistake with a key from the top of the file."""
    settings, headers = plant.file.sharing, boilers_by_header(plant)
    for name in settings.headers:
        check_known(name, headers, msg("no boiler feeds this header"), f"sharing.headers.{name}")
    if not DAY <= settings.history <= 60 * DAY:
        raise Mistake(msg("this is outside 1 to 60 days"), msg('Use a time such as "7 d"'), "sharing.history")
    if not HOUR <= settings.payback <= 2 * DAY:
        raise Mistake(msg("this is outside 1 to 48 hours"), msg('Use a time such as "8 h"'), "sharing.payback")


def _load(setup: BoilerSetup, output: Output | None, key: str, default: float) -> float:
    with under(key):
        return default if output is None else setup.load_of(output)


def _check_other_fuels(plant: Plant, name: str) -> None:
    for number, other in enumerate(plant.boilers[name].table.other_fuels, 1):
        with under(f"other_fuels.#{number}"):
            check_known(other.fuel, plant.fuel_tables, msg('no fuel is called "{fuel}"', fuel=other.fuel), "fuel")
            with under("regime"):
                loads = [round(point.load, 6) for point in Member(plant, name).other_regime(other)]
                if len(set(loads)) < len(loads):
                    raise Mistake(msg("two points have the same load"), msg("Keep one of them"))
