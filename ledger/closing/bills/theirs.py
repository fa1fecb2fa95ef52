"""The lines that some bills come to: the latest version of each report, with its rows summed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from events.bills import ALL_SUBJECTS, Bill, BilledAmount
from events.calendar import Month
from events.errors import InputError
from ledger.intake.bills.details import weighted
from ledger.intake.bills.keeping import kept_bills
from ledger.reports.statements import Amounts, LineKey
from ledger.store.log import Log
from projections.core.market import Market
from projections.core.money import EXACT, add_up, rounded


class Received(NamedTuple):
    bill: Bill
    file: str
    # 0 for one that is not kept.
    position: int = 0

    def age(self) -> tuple[str, int]:
        """The operator's versions may arrive in any order, and come after any report without one."""
        return self.bill.version if self.bill.is_versioned else "", self.position


def received(log: Log, market: Market, position: int, months: tuple[Month, Month]) -> list[Received]:
    return [
        Received(entry.fact, entry.event.source_file or "", entry.event.position)
        for entry in kept_bills(log, position, months)
        if entry.fact.market == market.name
    ]


Rows = list[tuple[Received, BilledAmount]]


class TheirLine(NamedTuple):
    amount: Decimal
    mw: Decimal | None
    rate: Decimal | None
    obligation_mw: Decimal | None
    rows: Rows


class _Counting(NamedTuple):
    """What counts for one participant's code in one month."""

    bills: list[Received]
    rows: Rows
    # Those that the rows are for, where the report is daily.
    days: set[date]
    # Other reports that give the code too.
    passed_over: list[Received]


def whose(own: Received, ours: Iterable[LineKey], participant: str | None) -> str | None:
    """A report bears the customer's name, which is seldom our id for it. Where its lines do not tell,
    the user may say of a file. A kept bill must tell, since the month may hold others'."""
    bill = own.bill
    month = [key for key in ours if key[0] == bill.month]
    parties = {key[1] for key in month}
    if bill.codes is None or bill.customer in parties:
        return bill.customer
    billed = {(amount.code, amount.subject) for amount in bill.amounts}
    holders = {key[1] for key in month if key[2:] in billed or (key[2], ALL_SUBJECTS) in billed}
    if participant and not own.position and (participant in holders or not holders):
        return participant
    if len(found := holders or parties) == 1:
        return found.pop()
    return None if parties else bill.customer or None


class Theirs:
    def __init__(self, bills: Iterable[Received], ours: Iterable[LineKey], participant: str | None) -> None:
        keys, placed = list(ours), defaultdict[tuple[str, str], list[Received]](list)
        # Why each bill that has no participant is left out.
        self.unplaced: list[str] = []
        for own in sorted(bills, key=Received.age):
            if who := whose(own, keys, participant):
                placed[str(own.bill.month), who].append(own)
            else:
                how = "Import it again with" if own.position else "Give --participant, or"
                self.unplaced.append(
                    f'{own.file} does not show whose bill it is. {how} a map that has customer = "ID".'
                )
        if self.unplaced and not (participant and placed):
            raise InputError(" ".join(self.unplaced))
        # By month and participant, the oldest first.
        self.bills = dict(placed)
        self._counting = cache(self._counted)
        self.lines = dict(self._lines())

    def _counted(self, month: str, participant: str, code: str) -> _Counting:
        """Of two reports that give a code, such as a summary and its detail, one counts: the operator's own
        before any other, and else the later. Its later versions replace earlier ones, day by day."""
        bills = self.bills.get((month, participant), ())
        found = [own for own in bills if code in (own.bill.codes or own.bill.billed_codes())]
        # A statement also speaks for the codes that it lacks, unless another report gives them.
        reports = {own.bill.report for own in found}
        found = [
            own for own in bills if own in found or (own.bill.codes is None and reports <= {own.bill.report})
        ]
        standing: dict[tuple[str, date], Received] = {}
        for own in (own for own in found if own.bill.report == found[-1].bill.report):
            standing |= dict.fromkeys(((own.bill.subaccount, day) for day in own.bill.days()), own)
        counting = [own for own in found if any(own is other for other in standing.values())]
        rows = [
            (own, amount)
            for own in counting
            for amount in own.bill.amounts
            if amount.code == code and standing[own.bill.subaccount, _day_of(own, amount)] is own
        ]
        days = {(amount.subject, _day_of(own, amount)) for own, amount in rows}
        is_daily = len(days) > len({subject for subject, _ in days}) or any(own.bill.day for own in counting)
        others = [own for own in found if own.bill.report != found[-1].bill.report]
        return _Counting(counting, rows, {day for _, day in days if is_daily}, others)

    def covering(self, month: str, participant: str, code: str) -> list[Received]:
        return self._counting(month, participant, code).bills

    def lacking_days(self, month: str, participant: str, code: str) -> str | None:
        own, length = self._counting(month, participant, code), len(Month(month).days())
        if 0 < len(own.days) < length:
            report = own.bills[0].bill.report
            return f"{report} has amounts for only {len(own.days)} of the {length} days of {month}."
        return None

    def amounts(self) -> Amounts:
        return {key: line.amount for key, line in self.lines.items()}

    def _codes(self) -> Iterator[tuple[str, str, str]]:
        for (month, who), bills in self.bills.items():
            codes = {code for own in bills for code in own.bill.codes or own.bill.billed_codes()}
            yield from ((month, who, code) for code in sorted(codes))

    def _lines(self) -> Iterator[tuple[LineKey, TheirLine]]:
        for key in self._codes():
            counting, by_subject = self._counting(*key), defaultdict[str, Rows](list)
            for row in counting.rows:
                by_subject[row[1].subject].append(row)
            for subject, rows in by_subject.items():
                yield (*key, subject), _summed(rows, len(Month(key[0]).days()) if counting.days else 1)

    def remarks(self, participant: str | None) -> Iterator[str]:
        yield from self.unplaced
        replaced: dict[tuple[str, str], list[str]] = defaultdict(list)
        for key in (key for key in self._codes() if participant in (None, key[1])):
            counting = self._counting(*key)
            yield from (remark for own in counting.bills for remark in own.bill.remarks)
            yield from filter(None, [self.lacking_days(*key)])
            for own in counting.passed_over[-1:]:
                replaced[counting.bills[-1].file, own.file].append(key[2])
        for (counts, passed), codes in replaced.items():
            yield f"{counts} counts for {', '.join(codes)}, and not {passed}. See `log bills`."


def _day_of(own: Received, amount: BilledAmount) -> date:
    return amount.day or own.bill.day or own.bill.month.first_day


def _summed(rows: Rows, days: int) -> TheirLine:
    parts = [amount for _, amount in rows]
    amount = add_up(part.amount for part in parts)
    # A statement's stray part of a cent is a difference, but a report's rows may just be unrounded.
    if rows[0][0].bill.codes is not None or rounded(amount) == amount:
        amount = rounded(amount)
    paid = [part for part in parts if part.amount] or parts
    mws, rates = [p.mw for p in paid if p.mw is not None], [p.rate for p in paid if p.rate is not None]
    mw = add_up(mws) if len(mws) == len(paid) else None
    rate = rates[0] if len(rates) == len(paid) and len(set(rates)) == 1 else None
    if mw is not None and len(rates) == len(paid):
        rate = weighted(list(zip(mws, rates, strict=True)))[1]
    if mw is not None and days > 1:
        step = Decimal(1).scaleb(min(int(own.as_tuple().exponent) for own in mws))
        mean = EXACT.divide(mw, days)
        mw = rounded(mean, step if len(set(mws)) == 1 and len(mws) == days else min(step, Decimal("0.001")))
    held = {part.obligation_mw for part in parts}
    return TheirLine(amount, mw, rate, held.pop() if len(held) == 1 else None, rows)
