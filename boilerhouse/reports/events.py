"""The instruments that were in doubt in a period."""

from collections import defaultdict
from collections.abc import Mapping

from boilerhouse.reports.ledger import Ledger
from boilerhouse.reports.model import Remark
from config.calendar import Period
from engine.messages import Moment, msg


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
