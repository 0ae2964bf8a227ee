"""One record for each kind of alarm. The search for alarms, the pages and the messages all read it."""

from collections.abc import Callable
from functools import partial
from typing import Literal, NamedTuple

from boilerhouse.alarms.limits import Limit, Setting
from config.boilers import BoilerSetup
from engine.messages import Amount, Message, msg
from engine.screening.flags import REASONS, Flag
from engine.series import MINUTE
from engine.signals import SIGNALS
from ingest.pipeline.nox import is_rough

Level = Literal["warning", "alarm"]


class AlarmKind(NamedTuple):
    label: Message
    level: Level  # "alarm" is for safety, the permit and blindness; "warning" is for money and upkeep
    action: Message
    table: str  # of `config.alarms.AlarmTables`, whose keys go over the default
    default: Setting
    limits: Callable[[BoilerSetup], list[Limit]]  # none on a boiler that it does not apply to
    gauge: str = ""  # the one that it marks on the overview, if that is not named as its table is
    least_steps: int = 0  # of the default delay
    when: Message | None = None  # in place of the wording of its limits


def _efficiency(setup: BoilerSetup) -> list[Limit]:
    def says(value: float, target: float) -> Message:
        actual, aim = Amount(value, "% LHV"), Amount(target, "% LHV")
        return msg("Efficiency was {value} against a target of {target}.", value=actual, target=aim)

    limit = Limit("efficiency", msg("Efficiency"), "% LHV", 1, "target_efficiency", "target_doubt.efficiency")
    return [limit._replace(below=True, says=says)]


_O2 = Limit("o2", SIGNALS["o2"].label, "%", 1, target="target_o2")


def _o2_is_logged(setup: BoilerSetup) -> bool:
    """A portable test says nothing of the days after it."""
    return not ("o2" in setup.table.signals and setup.table.signals["o2"].spot)


def _o2_high(setup: BoilerSetup) -> list[Limit]:
    """Nothing may ask for less air at high CO."""
    limit = _O2._replace(fixed=setup.table.o2_max, unless_over=("co", setup.table.co_limit))
    return [limit] if _o2_is_logged(setup) else []


def _o2_low(setup: BoilerSetup) -> list[Limit]:
    return [_O2._replace(fixed=setup.table.o2_min, below=True)] if setup.fuel and _o2_is_logged(setup) else []


def _co(setup: BoilerSetup) -> list[Limit]:
    return [Limit("co", SIGNALS["co"].label, "ppm", fixed=setup.table.co_limit, dormant="co" not in setup.signals)]


_FLUE_TEMP = Limit("flue_temp", SIGNALS["flue_temp"].label, "degC", target="target_flue_temp")


def _flue_temp(setup: BoilerSetup) -> list[Limit]:
    return [_FLUE_TEMP._replace(fixed=setup.table.flue_temp_max, doubt="target_doubt.flue_temp")]


def _dew_point(setup: BoilerSetup) -> list[Limit]:
    def says(value: float, target: float) -> Message:
        temp, dew = Amount(value, "degC", 0), Amount(target, "degC", 0)
        return msg("The flue gas was at {temp}, and its acid dew point is about {dew_point}.", temp=temp, dew_point=dew)

    when, sulphur = msg("the flue gas is colder than that"), setup.fuel and setup.fuel.v_so2
    limit = _FLUE_TEMP._replace(target="acid_dew_point", below=True, says=says, when=when, dormant=not sulphur)
    return [] if setup.table.condensing else [limit]


def _nox(setup: BoilerSetup) -> list[Limit]:
    """A permit is not broken by a correlation: an estimate counts only with no analyser, and if it is not rough."""
    measured, estimated = ("nox_measured_mg_nm3", SIGNALS["nox"].label), ("nox_mg_nm3", msg("NOx, estimated"))
    column, signal = measured if "nox" in setup.signals else estimated
    if not setup.table.nox_limit or ("nox" not in setup.signals and is_rough(setup)):
        return []
    return [Limit(column, signal, "mg/Nm3", fixed=setup.table.nox_limit)]


def _sensors(setup: BoilerSetup) -> list[Limit]:
    """A spike is over by the time it is known to be one, and at long steps it may be a real change."""

    def says(signal: Message, flag: float, _: float) -> Message:
        return msg("{signal}: {reason}.", signal=signal, reason=REASONS[Flag(int(flag))])

    labels = {name: SIGNALS[name].label for name, signal in setup.signals.items() if signal.channels}
    return [
        Limit(f"flag.{name}", label, fixed=0, passing=float(Flag.SPIKE), says=partial(says, label), suffix=f".{name}")
        for name, label in labels.items()
    ]


_O2_DEFAULT = Setting(10 * MINUTE, margin=1.5, deadband=0.3)
# The names are stored, so they never change.
KINDS = {
    "efficiency": AlarmKind(
        label=msg("Efficiency under target"),
        level="warning",
        action=msg("See the boiler's losses by cause, and take the dearest first."),
        table="efficiency",
        default=Setting(30 * MINUTE, margin=1.0, deadband=0.3),
        limits=_efficiency,
    ),
    "o2_high": AlarmKind(
        label=msg("High O2"),
        level="warning",
        action=msg(
            "Cut the air only if the advice on the overview says so. Otherwise check the O2 probe with a portable "
            "analyser first."
        ),
        table="o2",
        default=_O2_DEFAULT,
        limits=_o2_high,
    ),
    "o2_low": AlarmKind(
        label=msg("Low O2"),
        level="alarm",
        action=msg("Add air, and check CO and the flame."),
        table="o2",
        default=_O2_DEFAULT,
        limits=_o2_low,
    ),
    "co": AlarmKind(
        label=msg("High CO"),
        level="alarm",
        action=msg(
            "Add air in small steps, whatever O2 shows. Over 1,000 ppm, cut the firing first and follow the plant's "
            "procedure."
        ),
        table="co",
        default=Setting(2 * MINUTE, deadband=20.0),
        limits=_co,
    ),
    "flue_temp": AlarmKind(
        label=msg("High flue temperature"),
        level="warning",
        action=msg("Check the bypass dampers and the thermometer. If it lasts for days, blow soot or plan a cleaning."),
        table="flue_temp",
        default=Setting(30 * MINUTE, margin=10.0, deadband=4.0),
        limits=_flue_temp,
    ),
    "dew_point": AlarmKind(
        label=msg("Under the acid dew point"),
        level="warning",
        action=msg("Warm the air or the water, or raise the load."),
        table="dew_point",
        default=Setting(30 * MINUTE, deadband=3.0),
        limits=_dew_point,
        gauge="flue_temp",
    ),
    "nox": AlarmKind(
        label=msg("NOx over its limit"),
        level="alarm",
        action=msg("Check the air and the gas recirculation, or move load elsewhere."),
        table="nox",
        default=Setting(30 * MINUTE, deadband=5.0),
        limits=_nox,
    ),
    "stale": AlarmKind(
        label=msg("Stale data"),
        level="alarm",
        action=msg("Check the logger and the link to it."),
        table="stale",
        default=Setting(10 * MINUTE),
        least_steps=3,
        limits=lambda _: [],  # it is a matter of the rows that are not there
        when=msg("no readings come"),
    ),
    "sensor": AlarmKind(
        label=msg("Failed sensor"),
        level="warning",
        action=msg("Have the instrument and its wiring checked."),
        table="sensor",
        default=Setting(15 * MINUTE),
        least_steps=2,  # one bad reading is no failure
        limits=_sensors,
        when=msg("its readings are missing, frozen or impossible"),
    ),
}


def kind_of(name: str) -> AlarmKind:
    """A failed sensor's name is `sensor.SIGNAL`."""
    if name in KINDS:
        return KINDS[name]
    signal = name.removeprefix("sensor.")
    return KINDS["sensor"]._replace(label=msg("Failed sensor: {signal}", signal=SIGNALS[signal].label), gauge=signal)
