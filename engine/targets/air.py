"""Advice on air. Too much of it costs a per cent; too little makes CO, soot and an explosive furnace."""

import math
from dataclasses import dataclass

from engine.messages import Amount, Message, Moment, Value, msg
from engine.series import Millis
from engine.targets.advice import Advice, Present, priced, worth
from engine.targets.witnesses import AGREE_WITHIN

RICH_CO = 1000.0  # ppm, over which a rush of air could ignite the furnace
LARGEST_TRIM = 0.5  # points of O2
_LEAST_TRIM = 0.25  # less is lost in the reading's noise
_SHORT_OF_AIR = 1.0  # points of O2 under the map


@dataclass(frozen=True)
class Test:
    """A portable test beside the probe. O2 is on the probe's basis, and whatever is unknown is NaN."""

    time: Millis
    o2: float
    co: float
    probe: float
    load: float

    @property
    def error(self) -> float:
        """Positive where the probe reads high."""
        return round(self.probe - self.o2, 2)

    @property
    def confirms(self) -> bool:
        return abs(self.error) <= AGREE_WITHIN

    @property
    def refutes(self) -> bool:
        return abs(self.error) > AGREE_WITHIN


@dataclass(frozen=True)
class Evidence:
    """All that speaks for or against the probe just now."""

    witnessed: bool = False
    floor: float = math.nan  # the least O2 that may be advised, since CO has risen
    co_is_calm: bool = False
    refuted_by: Test | None = None
    co_found_by: Test | None = None  # high CO, with no air added since
    read_at: Millis | None = None  # where O2 is only ever read with a portable analyser


def air_advice(now: Present, evidence: Evidence) -> list[Advice]:
    """CO outranks O2, and nothing asks for less air while anything asks for more."""
    found = []
    if danger := _danger(now, evidence):
        found.append(priced(now, "more_air", *danger, urgent=True))
    if test := evidence.refuted_by:
        found.append(Advice("excess_air", _probe_is_wrong(test), math.nan, math.nan, kind="check_probe"))
    elif not danger and now.o2_is_high:
        found += _on_excess(now, evidence)
    return found


def _danger(now: Present, evidence: Evidence) -> tuple[str, Message] | None:
    if now.co_is_high:
        text = msg("CO is up to {co}. {action}", co=Amount(now.co, "ppm", 0), action=_add_air(now, now.co))
        return "unburnt_gas", text
    if test := evidence.co_found_by:
        co, action = Amount(test.co, "ppm", 0), _add_air(now, test.co)
        text = msg(
            "The portable test of {time} found {co} of CO. {action} Then test again.",
            time=Moment(test.time),
            co=co,
            action=action,
        )
        return "unburnt_gas", text
    o2 = max(now.o2 - evidence.refuted_by.error, 0.0) if evidence.refuted_by else now.o2
    # A learned map tells where the boiler has usually run, and not where its flame runs short.
    cleared = now.map_is_learned and evidence.co_is_calm
    if o2 < now.target_o2 - _SHORT_OF_AIR and not cleared:
        against = msg("the map says {target}", target=Amount(now.target_o2, "%"))
    elif o2 < now.o2_min:
        against = msg("the least allowed is {least}", least=Amount(now.o2_min, "%"))
    else:
        return None
    shown = Amount(o2, "%")
    corrected = msg("{o2} once the probe's error is taken off", o2=shown) if evidence.refuted_by else shown
    return "excess_air", msg(
        "O2 is only {o2}, {against}. Add air before CO or soot forms.", o2=corrected, against=against
    )


def _add_air(now: Present, co: float) -> Message:
    if co > RICH_CO:
        action = msg(
            "Cut the firing first and follow the plant's own procedure: a rush of air could ignite a fuel-rich "
            "furnace. Only then add air, in small steps."
        )
    else:
        action = msg("Add air in small steps until it falls.")
    if not now.o2 > now.target_o2:
        return msg("{action} Check the burners.", action=action)
    return msg(
        "{action} O2 shows {o2}, over the map's {target}, so suspect the probe or a leak first, and the burner next.",
        action=action,
        o2=Amount(now.o2, "%"),
        target=Amount(now.target_o2, "%"),
    )


def _probe_is_wrong(test: Test) -> Message:
    return msg(
        "The O2 probe is wrong: it read {probe} when the portable test of {time} found {o2}. Have it calibrated and "
        "checked for leaks, and test again. Until then, do not cut the air by it.",
        probe=Amount(test.probe, "%"),
        time=Moment(test.time),
        o2=Amount(test.o2, "%"),
    )


def _on_excess(now: Present, evidence: Evidence) -> list[Advice]:
    # Rounded up, so that the figure which is shown keeps the limits too.
    aim = math.ceil(round(10 * max(now.o2 - LARGEST_TRIM, now.target_o2, evidence.floor), 6)) / 10
    trim = evidence.witnessed and now.o2 - aim >= _LEAST_TRIM
    watch = msg("watch CO") if evidence.co_is_calm else msg("check CO with a portable analyser")
    action = msg(
        "Trim the air by one step, to no less than {aim} of O2, and {watch}.", aim=Amount(aim, "%"), watch=watch
    )
    facts: dict[str, Value] = {"o2": Amount(now.o2, "%"), "target": Amount(now.target_o2, "%")}
    facts["action"] = action if trim else _why_not_trim(now, evidence, aim)
    part = now.parts.get("excess_air")
    if evidence.read_at is not None:
        text = msg(
            "O2 was {o2} at the portable test of {time}, the map says {target}. Test again at that load. {action}",
            time=Moment(evidence.read_at),
            **facts,
        )
    elif part is None or not part.fuel_mwh > 0:
        return []
    elif trim:
        text = msg("O2 is {o2}, the map says {target}: about {cost}. {action}", cost=worth(part, now.currency), **facts)
    else:
        cost = worth(part, now.currency)
        text = msg("O2 shows {o2}, the map says {target}: about {cost}, unconfirmed. {action}", cost=cost, **facts)
    return [priced(now, "less_air" if trim else "check_probe", "excess_air", text)]


def _why_not_trim(now: Present, evidence: Evidence, aim: float) -> Message:
    co_is_up = not evidence.co_is_calm and now.co > 0
    if now.o2 - aim < _LEAST_TRIM and not co_is_up:
        return msg(
            "Do not cut the air: CO has risen before, and that puts the least safe O2 at {floor}. Have the probe "
            "and the burner checked.",
            floor=Amount(evidence.floor, "%"),
        )
    if now.second_o2 < now.o2 - AGREE_WITHIN:
        return msg(
            "Do not cut the air: the second analyser puts O2 at {o2}. Check the probe with a portable analyser.",
            o2=Amount(now.second_o2, "%"),
        )
    if co_is_up:
        return msg(
            "Do not cut the air: CO is already {co}. Check the probe and the burner.", co=Amount(now.co, "ppm", 0)
        )
    if now.has_co_analyser and not evidence.co_is_calm:
        return msg("The CO analyser is out, so check the probe with a portable analyser before touching the air.")
    return msg("Check the probe with a portable analyser before touching the air.")
