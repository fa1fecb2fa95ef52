"""Opening, listing and closing disputes."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import NamedTuple

from events.base import ALL_MONTHS
from events.bills import Dispute
from events.calendar import Month
from events.codec import decode
from events.errors import InputError
from events.record import Event
from ledger.closing.bills.ours import Ours
from ledger.closing.bills.reconcile import Comparison
from ledger.closing.bills.theirs import Received, Theirs, received
from ledger.closing.versions import issued_versions
from ledger.reports.statements import LINE_COLUMNS, LineKey
from ledger.store.drafts import Draft, fact_draft
from ledger.store.log import Log
from ledger.views.lines import find_line
from ledger.views.view import Basis, View
from projections.core.market import Market
from projections.core.missing import MissingDataError
from projections.core.money import EXACT, ZERO, rounded
from projections.core.report import Report, Row
from projections.markets import market_named

OPEN, SETTLED, CLOSED = "open", "settled", "closed"


class Case(NamedTuple):
    """A dispute, with the events that opened and perhaps closed it."""

    dispute: Dispute
    opened: Event
    closed: Event | None

    @property
    def key(self) -> LineKey:
        own = self.dispute
        return str(own.month), own.participant, own.code, own.subject

    @property
    def market(self) -> Market:
        return market_named(self.dispute.market)

    def basis(self, log: Log, position: int) -> Basis:
        """The view that it was opened in, under the rules of the month's latest version by then."""
        month, market = self.dispute.month, self.market
        versions = issued_versions(log, market, position, (month, month))
        rules = versions[-1].carried_to(position).rules if versions else market.rule_book.built_in
        return Basis(market, position, rules, self.dispute.portfolio)

    def theirs(self, log: Log, position: int) -> Theirs:
        """The month's bills by then."""
        month = self.dispute.month
        bills = received(log, self.market, position, (month, month))
        return Theirs(bills, _lines_for(self, log, position), self.dispute.participant)


def _lines_for(case: Case, log: Log, position: int) -> list[LineKey]:
    try:
        return [
            case.key,
            *Ours(View(log, case.basis(log, position)), case.market, case.dispute.month, True).amounts,
        ]
    except MissingDataError:
        return [case.key]


def cases(log: Log, position: int) -> list[Case]:
    events = log.bearing_on(Dispute, *ALL_MONTHS, position) if position else []
    log.check(events)
    found: dict[str, Case] = {}
    for event in events:
        dispute = decode(Dispute, event)
        case = found.setdefault(event.key, Case(dispute, event, None))
        if dispute.is_closed and case.closed is None:
            found[event.key] = case._replace(closed=event)
    return list(found.values())


def case_numbered(log: Log, position: int, id: int | str) -> Case:
    known = {str(case.dispute.id): case for case in cases(log, position)}
    if (wanted := str(id).strip().removeprefix("#")) not in known:
        raise InputError(
            f"There is no dispute {id}. `capledger dispute list` shows {'them' if known else 'none'}."
        )
    return known[wanted]


def no_bill(month: Month, market: Market) -> InputError:
    return InputError(
        f"The ledger keeps no bill of {month} from {market.title}. `capledger import FILE` keeps one."
    )


def open_dispute(
    log: Log,
    basis_at: Callable[[int], Basis],
    month: Month,
    code: str,
    subject: str,
    participant: str | None,
    reason: str,
) -> tuple[Dispute, tuple[str, ...]]:
    """With the warnings on our amount."""
    made: list[tuple[Dispute, tuple[str, ...]]] = []

    def plan(position: int) -> list[Draft]:
        basis = basis_at(position)
        if not (bills := received(log, basis.market, position, (month, month))):
            raise no_bill(month, basis.market)
        with (view := View(log, basis)).intact():
            compared = Comparison(bills, [ours := Ours(view, basis.market, month, True)], participant)
            differing = {own.key: own for own in compared.differences()}
            known = {key[1:]: Decimal(key in differing) for key in (*compared.ours, *compared.theirs.lines)}
            key = (str(month), *find_line(known, month, code, subject, participant))
            if not compared.covers(key):
                raise InputError(f"No bill of {month} covers {key[1]}'s {code}. Import the report that does.")
            if key not in differing:
                raise InputError(
                    f"The bill agrees with our {code} of {subject}, so there is nothing to dispute."
                )
            earlier = cases(log, position)
            for case in earlier:
                if (case.key, case.market) == (key, basis.market) and _standing(
                    log, position, case
                ).state == OPEN:
                    raise InputError(f"Dispute {case.dispute.id} of that line is still open.")
            dispute = Dispute(
                **dict(zip(LINE_COLUMNS, key, strict=True)),
                id=len(earlier) + 1,
                market=basis.market.name,
                ours=differing[key].ours,
                theirs=differing[key].theirs,
                cause=compared.cause(key),
                facts_position=position,
                portfolio=basis.portfolio,
            )
            made.append((dispute, tuple(ours.warnings(key[1]))))
        return [fact_draft(dispute, "new", None)]

    log.head()
    log.append(plan, reason)
    return made[-1]


def close_dispute(log: Log, id: int | str, reason: str | None) -> None:
    def plan(position: int) -> list[Draft]:
        case = case_numbered(log, position, id)
        if case.closed:
            raise InputError(f"Dispute {case.dispute.id} was closed on {case.closed.recorded_at[:10]}.")
        return [fact_draft(case.dispute.model_copy(update={"is_closed": True}), "correction", case.opened)]

    log.head()
    log.append(plan, reason)


class Standing(NamedTuple):
    state: str
    # The latest bill of its line, where that came after it was opened, and what it gives.
    later: Received | None
    billed: Decimal | None


def _standing(log: Log, position: int, case: Case) -> Standing:
    """A later bill settles it by giving what we claimed, or what we compute by now."""
    dispute, state = case.dispute, CLOSED if case.closed else OPEN
    month = dispute.month
    if all(
        own.position <= dispute.facts_position for own in received(log, case.market, position, (month, month))
    ):
        return Standing(state, None, None)
    try:
        theirs = case.theirs(log, position)
    except InputError:
        # No bill is left that shows whose it is.
        return Standing(state, None, None)
    bills = [own for own in theirs.covering(*case.key[:3]) if own.position > dispute.facts_position]
    line = theirs.lines.get(case.key)
    # A resettlement of another subaccount says nothing of this line.
    if line:
        bills = [own for own, _ in line.rows if own in bills]
    if not bills:
        return Standing(state, None, None)
    billed = line.amount if line else ZERO
    if state == OPEN and (billed == (dispute.ours or ZERO) or billed == _ours_now(log, position, case)):
        state = SETTLED
    return Standing(state, bills[-1], rounded(billed))


def _ours_now(log: Log, position: int, case: Case) -> Decimal | None:
    ours = Ours(View(log, case.basis(log, position)), case.market, case.dispute.month, True)
    try:
        amount = ours.amount(case.key)
    except MissingDataError:
        return None
    return ZERO if amount is None and (ours.lack is None or ours.line(case.key)) else amount


def standings(
    log: Log, position: int, market: Market | None, months: list[Month] | None
) -> Iterator[tuple[Case, Standing]]:
    for case in cases(log, position):
        if market in (None, case.market) and (months is None or case.dispute.month in months):
            yield case, _standing(log, position, case)


def disputes_report(found: Iterator[tuple[Case, Standing]]) -> Report:
    def cents(amount: Decimal | None) -> Decimal | None:
        return amount if amount is None or rounded(amount) != amount else rounded(amount)

    rows: list[Row] = [
        (
            *(case.dispute.id, *case.key, now.state, cents(case.dispute.ours), cents(case.dispute.theirs)),
            cents(EXACT.subtract(case.dispute.theirs or ZERO, case.dispute.ours or ZERO)),
            *(now.billed, now.later.bill.version if now.later else None),
            *(case.opened.recorded_at, case.opened.recorded_by, case.opened.reason, case.dispute.cause),
            *((case.closed.recorded_at, case.closed.reason) if case.closed else (None, None)),
        )
        for case, now in found
    ]
    columns = (
        *("id", *LINE_COLUMNS, "state", "ours", "theirs", "difference", "rebilled", "rebilled_in"),
        *("opened_at", "opened_by", "reason", "cause", "closed_at", "closing_reason"),
    )
    return Report(columns, rows)
