"""The lines that some bills come to: the latest version of each report, with its rows summed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from events.bills import Bill, BilledAmount
from events.calendar import Month
from events.errors import InputError
from ledger.intake.bills.keeping import kept_bills
from ledger.intake.bills.mapping import weighted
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
        """The operator's versions may arrive in any order."""
        return self.bill.version if self.bill.is_versioned else "", self.position


def received(log: Log, market: Market, position: int, months: tuple[Month, Month]) -> list[Received]:
    return [
        Received(entry.fact, entry.event.source_file or "", entry.event.position)
        for entry in kept_bills(log, position, months)
        if entry.fact.market == market.name
    ]


class TheirLine(NamedTuple):
    amount: Decimal
    mw: Decimal | None
    rate: Decimal | None
    obligation_mw: Decimal | None
    rows: list[tuple[Received, BilledAmount]]


def whose(own: Received, ours: Iterable[LineKey], participant: str | None) -> str:
    """A report bears the customer's name, which is seldom our id for it."""
    bill = own.bill
    month = [key for key in ours if key[0] == bill.month]
    parties = {key[1] for key in month}
    if bill.codes is None or bill.customer in parties:
        return bill.customer
    billed = {(amount.code, amount.subject) for amount in bill.amounts}
    holders = {key[1] for key in month if key[2:] in billed}
    if participant and (participant in holders or not holders):
        return participant
    if len(found := holders or parties) == 1:
        return found.pop()
    if not parties and bill.customer:
        return bill.customer
    raise InputError(
        f"{own.file} does not show which of our participants it bills. "
        'Give --participant, or put customer = "ID" in its map.'
    )


class Theirs:
    def __init__(self, bills: Iterable[Received], ours: Iterable[LineKey], participant: str | None) -> None:
        keys, latest = list(ours), dict[tuple[object, ...], tuple[str, Received]]()
        for own in sorted(bills, key=Received.age):
            bill, who = own.bill, whose(own, keys, participant)
            latest[bill.month, who, bill.report, bill.subaccount, bill.day] = who, own
        # By month and participant, in the order in which they came.
        self.bills: dict[tuple[str, str], list[Received]] = defaultdict(list)
        for who, own in sorted(latest.values(), key=lambda pair: pair[1].position):
            self.bills[str(own.bill.month), who].append(own)
        self.bills = dict(self.bills)
        self.lines = dict(self._lines())

    def covering(self, month: str, participant: str, code: str) -> list[Received]:
        """Of two reports that give a code, such as a summary and its detail, the later to come counts."""
        bills = self.bills.get((month, participant), ())
        found = [own for own in bills if own.bill.codes is None or code in own.bill.codes]
        return [own for own in found if own.bill.report == found[-1].bill.report]

    def amounts(self) -> Amounts:
        return {key: line.amount for key, line in self.lines.items()}

    def _lines(self) -> Iterator[tuple[LineKey, TheirLine]]:
        for (month, who), bills in self.bills.items():
            rows: dict[tuple[str, str], list[tuple[Received, BilledAmount]]] = defaultdict(list)
            for code in sorted({amount.code for own in bills for amount in own.bill.amounts}):
                for own in self.covering(month, who, code):
                    for amount in (amount for amount in own.bill.amounts if amount.code == code):
                        rows[code, amount.subject].append((own, amount))
            daily = _days_by_report(bills)
            for (code, subject), own_rows in rows.items():
                days = len(Month(month).days()) if own_rows[0][0].bill.report in daily else 1
                yield (month, who, code, subject), _summed(own_rows, days)

    def remarks(self, participant: str | None) -> Iterator[str]:
        for (month, who), bills in self.bills.items():
            if participant not in (None, who):
                continue
            yield from (remark for own in bills for remark in own.bill.remarks)
            for report, days in _days_by_report(bills).items():
                if len(days) < (length := len(Month(month).days())):
                    yield f"{report} has amounts for only {len(days)} of the {length} days of {month}."
            for own in bills:
                codes = sorted({amount.code for amount in own.bill.amounts if amount.amount})
                if passed := [code for code in codes if own not in self.covering(month, who, code)]:
                    later = self.covering(month, who, passed[0])[-1]
                    yield f"{later.file} came later, and replaces {own.file} for {', '.join(passed)}."


def _days_by_report(bills: list[Received]) -> dict[str, set[object]]:
    """Of the daily reports. A monthly one bears only its month's first day."""
    days: dict[str, set[object]] = defaultdict(set)
    for bill in (own.bill for own in bills):
        usual = bill.day or bill.month.first_day
        days[bill.report] |= {amount.day or usual for amount in bill.amounts} or {usual}
    by_the_day = {own.bill.report for own in bills if own.bill.day}
    return {report: own for report, own in days.items() if len(own) > 1 or report in by_the_day}


def _summed(rows: list[tuple[Received, BilledAmount]], days: int) -> TheirLine:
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
