"""What happened in a period besides the making of heat: instruments in doubt, and alarms."""

from collections import defaultdict
from collections.abc import Mapping

from boilerhouse.alarms import alarms_between
from boilerhouse.reports.ledger import Ledger
from boilerhouse.reports.model import AlarmCount, Remark
from config.calendar import Period
from engine.messages import Moment, msg
from engine.series import HOUR, Millis
from ingest.store import Store


def instruments_in_doubt(ledgers: Mapping[str, Ledger], period: Period) -> list[Remark]:
    """A check that failed several times is told once, in the words of its longest stretch."""
    remarks = []
    for name, ledger in ledgers.items():
        by_check = defaultdict(list)
        for one in ledger.findings:
            if one.start < period.end and one.end > period.start:
                by_check[one.check].append(
                    one._replace(start=max(one.start, period.start), end=min(one.end, period.end))
                )
        for found in by_check.values():
            longest = max(found, key=lambda one: one.end - one.start).message
            first, last = Moment(min(one.start for one in found)), Moment(max(one.end for one in found))
            text = msg("{finding} Seen between {first} and {last}.", finding=longest, first=first, last=last)
            remarks.append(Remark((name,), text))
    return remarks


def alarm_counts(store: Store, period: Period, now: Millis) -> list[AlarmCount]:
    """By boiler and kind. One that later readings did not bear out is not counted."""
    by_kind = defaultdict(list)
    for alarm in alarms_between(store, *period):
        if not alarm.withdrawn:
            by_kind[alarm.boiler, alarm.kind].append(alarm)
    counts = []
    for (boiler, _), alarms in sorted(by_kind.items()):
        lengths = (min(alarm.end or now, period.end) - max(alarm.start, period.start) for alarm in alarms)
        hours = sum(max(length, 0) for length in lengths) / HOUR
        counts.append(AlarmCount(boiler, alarms[0].label, len(alarms), alarms[0].start, hours))
    return counts
