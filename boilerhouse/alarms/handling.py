"""What people do about an alarm. Each act is logged with who and when."""

from dataclasses import replace

from boilerhouse.alarms.records import Alarm, Shelf, Signed, alarm_by_id, save, save_shelf, shelves
from engine.errors import InputError
from engine.messages import Moment, msg
from engine.series import DAY, MINUTE, Millis
from ingest.store import Store
from ingest.store.audit import log_change

LONGEST_REASON = 300
_LONGEST_SHELF = 30 * DAY


def known_alarm(store: Store, alarm_id: str) -> Alarm:
    alarm = alarm_by_id(store, alarm_id)
    if alarm is None:
        raise InputError(alarm_id[:40], msg("There is no such alarm"), msg("Look at the list of alarms again"))
    return alarm


def acknowledge(store: Store, alarm_id: str, who: str, now: Millis) -> Alarm:
    """The first acknowledgement stands."""
    with store.transaction():
        alarm = known_alarm(store, alarm_id)
        if alarm.acknowledged is None:
            alarm = replace(alarm, acknowledged=Signed(who, now))
            save(store, alarm)
            what = msg("Acknowledged “{alarm}” of {time}", alarm=alarm.label, time=Moment(alarm.start))
            log_change(store, now, who, what, alarm.boiler)
    return alarm


def shelve(store: Store, alarm_id: str, duration: Millis, reason: str, who: str, now: Millis) -> Shelf:
    """Alarms of this kind on this boiler still enter the history, but they are not shown as active or sent."""
    alarm, reason = known_alarm(store, alarm_id), " ".join(reason.split())
    if not MINUTE <= duration <= _LONGEST_SHELF:
        cure = msg("To silence it for good, turn it off in the plant file")
        raise InputError(alarm.boiler, msg("An alarm can be shelved for a minute to 30 days"), cure)
    if len(reason) > LONGEST_REASON:
        raise InputError(alarm.boiler, msg("The reason is too long"), msg("Put the details in the shift log"))
    shelf = Shelf(alarm.boiler, alarm.kind, now + duration, who, now, reason)
    what = msg("Shelved “{alarm}” until {time}", alarm=alarm.label, time=Moment(shelf.until))
    with store.transaction():
        save_shelf(store, shelf)
        log_change(
            store, now, who, msg("{what} ({reason})", what=what, reason=reason) if reason else what, alarm.boiler
        )
    return shelf


def unshelve(store: Store, boiler: str, kind: str, who: str, now: Millis) -> None:
    with store.transaction():
        shelf = next((one for one in shelves(store, now) if (one.boiler, one.kind) == (boiler, kind)), None)
        if shelf is None:
            raise InputError(boiler, msg("This alarm is not shelved"), msg("Look at the list of alarms again"))
        save_shelf(store, shelf._replace(until=now))
        log_change(store, now, who, msg("Took “{alarm}” off the shelf", alarm=shelf.label), boiler)
