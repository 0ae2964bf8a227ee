"""Messages about what is happening now, through Apprise.

The addresses hold secrets. They are known here by their place in the list, and Apprise's own log is shut off.
"""

import logging
import os
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from boilerhouse.alarms.history import mark_of
from boilerhouse.alarms.records import Alarm, active_alarms, alarm_by_id, save
from boilerhouse.alarms.settings import alarm_setting
from config.plant import Plant
from engine.messages import Message, Moment, msg
from engine.series import DAY, HOUR, MINUTE, Millis
from ingest.store import Store

Wording = Callable[[Message], str]

_OUTBOX, _DELIVERY = "alarm_outbox", "alarm_delivery"
_RETRY_AFTER = MINUTE
_NEWS_FOR = HOUR  # after an alarm has ended
_log = logging.getLogger(__name__)


class _Letter(NamedTuple):
    alarm: Alarm
    told: dict[str, str]  # what each address, by its number, has last been told

    @property
    def news(self) -> str:
        return "raised" if self.alarm.end is None else "ended"


def delivery_problem(store: Store) -> Message | None:
    """Why the last messages did not all go out."""
    record = store.records.get(_DELIVERY, "")
    return Message.from_json(record.body) if record else None


def send_news(plant: Plant, store: Store, now: Millis, wording: Wording) -> None:
    variable = plant.file.alarms.notify_env
    addresses = os.environ.get(variable, "").split() if variable else []
    if not addresses:
        unset = msg("Alarm messages are not sent: the service lacks the variable that notify_env names.")
        _note(store, now, unset if variable else None)
        return
    _queue(plant, store, now)
    failed_at = store.records.get(_DELIVERY, "")
    if failed_at and failed_at.body["values"] and 0 <= now - failed_at.start < _RETRY_AFTER:
        return
    letters, failed = _letters(store, now), []
    for number, address in ((str(index), address) for index, address in enumerate(addresses, 1)):
        owed = [letter for letter in letters if letter.told.get(number) != letter.news]
        if owed and not _deliver(address, plant, [letter.alarm for letter in owed], wording):
            failed.append(number)
            continue
        for letter in owed:
            letter.told[number] = letter.news
            store.records.put(_OUTBOX, letter.alarm.id, letter.told)
    problem = msg(
        "An alarm message could not be sent to address number {numbers}. It is tried again every minute.",
        numbers=", ".join(failed),
    )
    _note(store, now, problem if failed else None)


def _note(store: Store, now: Millis, problem: Message | None) -> None:
    before = delivery_problem(store)
    if problem:
        store.records.put(_DELIVERY, "", problem.to_json(), start=now)
        if problem != before:
            _log.warning("%s", problem)
    elif before:
        store.records.delete(_DELIVERY, "")


def _queue(plant: Plant, store: Store, now: Millis) -> None:
    with store.transaction():
        for alarm in active_alarms(store, now):
            grave_enough = plant.file.alarms.notify_level in ("warning", alarm.level)
            unanswered = not (alarm.announced or alarm.acknowledged or alarm.shelved)
            if unanswered and grave_enough and _is_happening(plant, store, alarm, now):
                save(store, replace(alarm, announced=True))
                store.records.put(_OUTBOX, alarm.id, {})


def _is_happening(plant: Plant, store: Store, alarm: Alarm, now: Millis) -> bool:
    """An alarm that is open where old data end is history, and so is the end of those data."""
    if alarm.boiler not in plant.boilers:
        return False
    if alarm.kind == "stale":
        return 0 <= now - alarm.start <= DAY
    fresh_for = min(alarm_setting(plant, alarm.boiler, "stale").delay, max(HOUR, 3 * plant.step))
    return abs(now - mark_of(store, alarm.boiler).data_end) <= fresh_for


def _letters(store: Store, now: Millis) -> list[_Letter]:
    letters = []
    for record in store.records.all(_OUTBOX):
        alarm = alarm_by_id(store, record.key)
        if alarm is None or (alarm.end is not None and now - alarm.end > _NEWS_FOR):
            store.records.delete(_OUTBOX, record.key)
        else:
            letters.append(_Letter(alarm, record.body))
    return sorted(letters, key=lambda letter: letter.alarm.start)


def _line(alarm: Alarm) -> Message:
    if alarm.end is not None:
        return msg(
            "{boiler}: {alarm}, from {start}, ended at {end}.",
            boiler=alarm.boiler,
            alarm=alarm.label,
            start=Moment(alarm.start),
            end=Moment(alarm.end),
        )
    return msg(
        "{boiler}: {alarm}, since {start}. {seen} {action}",
        boiler=alarm.boiler,
        alarm=alarm.label,
        start=Moment(alarm.start),
        seen=alarm.message,
        action=alarm.action,
    )


def _deliver(address: str, plant: Plant, alarms: list[Alarm], wording: Wording) -> bool:
    """All the news in as few messages as the service's limit allows, so that a flood hardly holds the jobs up."""
    import apprise  # slow to load, and most plants send nothing

    for name in ("apprise", "urllib3.connectionpool"):  # both quote addresses
        logging.getLogger(name).disabled = True
    levels = {alarm.level for alarm in alarms if alarm.end is None}
    tone = "failure" if "alarm" in levels else "warning" if levels else "success"
    body = "\n".join(wording(_line(alarm)) for alarm in alarms)
    try:
        sender = apprise.Apprise(asset=apprise.AppriseAsset(async_mode=False))
        if not sender.add(address):
            return False
        for service in sender:
            if "overflow=" not in address.lower():  # left whole, a long message is refused: Telegram takes 4,096
                service.overflow_mode = apprise.OverflowMode.SPLIT
        return bool(sender.notify(body, plant.name, tone, body_format="text"))
    except Exception:  # a plugin's own fault; its text may quote the address
        return False
