"""A month's lines of charges and bonuses."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from events.calendar import Month
from projections.core.money import ZERO
from projections.core.run import Run, once
from projections.core.statement import OPERATOR, UNDISTRIBUTED, Code, Line, Part, lines_of
from projections.core.terms import NOTHING, Quantity, Term, total
from projections.pjm import codes
from projections.pjm.deficiency.greater_of import collected
from projections.pjm.deficiency.positions import holdings_of
from projections.pjm.ldas import region
from projections.pjm.performance.actual import resources, sellers_of
from projections.pjm.performance.bonuses import credits, ledger_totals
from projections.pjm.performance.charges import after_stop_loss, assessed
from projections.pjm.performance.expected import scores
from projections.pjm.performance.intervals import ASSESSMENT, declared
from projections.pjm.supply.committed import Holding

_UNSHARED = Code(UNDISTRIBUTED, "Undistributed sum", ASSESSMENT, "other")


def _charge(run: Run, holding: Holding, month: Month) -> Term:
    """What is collected, by way of the month's stop-loss, so that the derivation shows it."""
    about, due = f"{holding.resource}, {month}", assessed(run, holding, month)
    charge = after_stop_loss(run, holding.resource, month)
    if len(holdings_of(run, holding.resource, month)) > 1:
        charge = total(due.values()).named("Seller's charges", "$", ASSESSMENT, about, given=[charge])
    if (kept := collected(run, holding, month)) == due:
        return charge
    displaced = total(due.values()) - total(kept.values())
    return charge - displaced.named("Displaced by a greater daily charge", "$", ASSESSMENT, about)


@once
def charge_lines(run: Run, resource: str, month: Month) -> list[Line]:
    shortfalls: dict[Holding, list[Quantity]] = defaultdict(list)
    for own in scores(run, resource, month):
        if own.delivery.holding:
            shortfalls[own.delivery.holding].append(own.shortfall_mw)

    def line(holding: Holding) -> Line:
        post = partial(codes.NON_PERFORMANCE.post, holding.seller, resource)
        if (charge := _charge(run, holding, month)) is not NOTHING:
            return post(-charge)
        short = total(shortfalls[holding]).named("Sum of the shortfalls", "MW", ASSESSMENT, resource)
        note = "The stop-loss leaves no room." if short.sign else "No interval has a shortfall."
        return post(Term(ZERO), given=[short], note=note)

    return list(map(line, shortfalls))


@once
def bonus_lines(run: Run, resource: str, month: Month) -> list[Line]:
    by_seller = defaultdict(list)
    for own, credit in credits(run, resource, month).items():
        by_seller[own.delivery.seller].append(credit)
    return [codes.BONUS.post(seller, resource, total(own)) for seller, own in by_seller.items()]


def unshared_lines(run: Run, month: Month) -> list[Line]:
    if run.portfolio:
        return []
    left = [own for own in ledger_totals(run, month).values() if own.charges.sign and not own.bonus_mw.sign]
    if not left:
        return []
    subject = f"{codes.BONUS.code}:{region(run, month.period).name}"
    amount, note = total(own.charges for own in left), "No resource has a bonus in these intervals."
    return [_UNSHARED.post(OPERATOR, subject, amount, given=[own.bonus_mw for own in left], note=note)]


def performance_parts(run: Run, month: Month) -> Iterator[Part]:
    if not declared(run, month):
        return
    for resource in resources(run, month):
        sellers = sellers_of(run, resource, month) or None
        for code, compute in ((codes.NON_PERFORMANCE, charge_lines), (codes.BONUS, bonus_lines)):
            yield Part(code.code, resource, partial(compute, run, resource, month), sellers)
    yield Part("undistributed bonuses", "", partial(unshared_lines, run, month), [OPERATOR])


def performance_lines(run: Run, month: Month) -> list[Line]:
    return lines_of(performance_parts(run, month))
