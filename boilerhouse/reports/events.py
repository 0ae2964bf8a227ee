"""The instruments that were in doubt in a period."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from boilerhouse.diagnostics.findings import OF_TWO_METERS
from boilerhouse.diagnostics.metering.wording import Suspicion
from boilerhouse.reports.ledger import Ledger
from boilerhouse.reports.model import Remark
from config.calendar import Period
from engine.messages import Moment, msg


def instruments_in_doubt(ledgers: Mapping[str, Ledger], period: Period, suspected: Sequence[Suspicion]) -> list[Remark]:
    """A check that failed several times is told once, in the words of its longest stretch.

    Where the reconciliation has named a meter, a check of only two instruments would blame a sound one too.
    """
    named = {boiler for one in suspected if one.kind == "named" for boiler in one.boilers}
    remarks = []
    for name, ledger in ledgers.items():
        by_check = defaultdict(list)
        for one in (one for one in ledger.findings if name not in named or one.check not in OF_TWO_METERS):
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
