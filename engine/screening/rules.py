"""How one sensor's readings are to be judged, and how far in time a judgement looks."""

from dataclasses import dataclass
from functools import cached_property

from engine.series import HOUR, MINUTE, Millis

# Water metered by volume is weighed at this signal's temperature.
WEIGHED_AT = {
    "water_flow": "water_in_temp",
    **dict.fromkeys(("feedwater_flow", "shared_feedwater_flow"), "feedwater_temp"),
}
# These move with the load, so each can vouch for a jump in another, or show that another should have moved.
LOAD_WITNESSES = ("steam_flow", "heat_output", "fuel_flow", "flue_temp", "gas_flow", "gas_in_temp", "water_out_temp")
LOAD_MOVED = 0.5  # of a witness's spike threshold; less is ordinary wandering
FROZEN_READINGS = 5
SLOWEST_GUESSED_LOG = 66 * MINUTE  # a slower logger has to be named in the plant file
_LEAST_WINDOW = 4 * HOUR + 30 * MINUTE  # holds five hourly readings, give or take
_LONGEST_DAY = 26 * HOUR  # with a change of the clocks, and a little late


@dataclass(frozen=True)
class Rules:
    """Limits are in engine units; `scale` and `offset` take a raw reading there."""

    step: Millis
    low: float
    high: float
    scale: float = 1.0
    offset: float = 0.0
    dead_values: tuple[float, ...] = ()  # raw
    idle_below: float | None = None  # a reading at rest, such as no flow or no CO, is never frozen
    air_above: float | None = None  # an O2 analyser that reads more is sampling air
    spike: float | None = None
    spike_share: float = 0.0  # of the level around it, where that is more
    frozen_after: Millis | None = None
    regulated: bool = False
    twin_gap: float = float("inf")
    hold: Millis = 0
    every: Millis | None = None  # the logging interval; None: judged from the readings
    max_age: Millis | None = None  # set for a signal that is logged only when it changes
    counter: bool = False  # raw readings are amounts; `scale` then gives units × seconds
    per_row: bool = False  # each is for its own interval; otherwise they are running totals
    rollover: float | None = None
    average_over: Millis = 0
    above: float | None = None  # the run signal: its readings become 1 above this and 0 otherwise
    swing: float | None = None  # stands for `spike` where a signal has no spikes, yet can vouch for another's jump
    made_for: float | None = None  # kg/m3; the density that an orifice meter with no compensation assumes
    separate_sample: bool = False  # an analyser that does not die with the others
    first_edition: bool = False  # judged as release 1 did, whose stored results must not move

    @cached_property
    def bridges_gaps(self) -> bool:
        """Its steps depend on the readings at both ends of a gap, however far past `behind` and `ahead` they are."""
        return self.counter and not self.per_row and not self.first_edition

    @cached_property
    def counter_memory(self) -> Millis:
        """How far back a counter's falls are counted. Amounts that follow the load rise for up to half a day."""
        return max(_LONGEST_DAY, 8 * self.longest_interval) if self.bridges_gaps else 0

    @cached_property
    def longest_interval(self) -> Millis:
        """The longest pause between readings that can still be this sensor's normal pace."""
        if self.per_row and not self.every:
            return max(_LONGEST_DAY, self.step * 5 // 4)
        return max(SLOWEST_GUESSED_LOG, self.step * 5 // 4, (self.every or 0) * 5 // 4)

    @cached_property
    def window(self) -> Millis:
        """A reading's flag depends on nothing further from it than this."""
        by_readings = (FROZEN_READINGS - 1) * max(self.step, self.every or 0) * 9 // 8
        return max(_LEAST_WINDOW, by_readings, (self.frozen_after or 0) * 5 // 4)

    @cached_property
    def ahead(self) -> Millis:
        """A step's value depends on no reading later than its end plus this."""
        return self.window + (4 * self.longest_interval + self.average_over if self.counter else 0)

    @cached_property
    def behind(self) -> Millis:
        """Before any hold, a step's value depends on no reading earlier than its start less this."""
        return max(self.ahead, self.counter_memory + self.window) + (self.max_age or self.longest_interval)
