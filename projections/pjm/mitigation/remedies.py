"""What the auction would have given otherwise: without withholding, and without an unfinished project."""

from fractions import Fraction
from typing import NamedTuple

from events.calendar import Period
from projections.core.missing import each
from projections.core.money import decimal_of, rounded
from projections.core.run import Run, once
from projections.core.terms import Quantity, Term, greatest, total
from projections.pjm.auction.book import by_resource, can_clear, cell_of
from projections.pjm.auction.clearing import clear
from projections.pjm.auction.market import NIL, Block
from projections.pjm.auction.outcome import cleared_part, price_of
from projections.pjm.ldas import ldas
from projections.pjm.mitigation.caps import base_cap_without_apir
from projections.pjm.mitigation.icap import base_position, findings
from projections.pjm.mitigation.investments import SECTION, recoveries
from projections.pjm.mitigation.process import final_outcome
from projections.pjm.mitigation.units import Unit, lda_of, units


class Rebate(NamedTuple):
    price: Quantity
    price_without: Quantity
    mw: Term
    # None where the difference is too small to matter.
    daily_amount: Quantity | None


def _withheld(run: Run, unit: Unit) -> Block:
    position = base_position(run, unit)
    eford = position.eford or unit.needed("eford_1_year", "EFORd over one year")
    mw = Fraction((position.unoffered_mw * (1 - eford)).value)
    return Block(cell_of(lda_of(run, unit), "annual"), NIL, mw)


@once
def withholding_warnings(run: Run, period: Period) -> list[str]:
    """Reading of DD 6.6(i): all unoffered capacity enters at zero, and LDAs' prices stand for the zones'."""
    existing = [unit for unit in units(run, period).values() if unit.kind == "existing"]
    withheld = [unit for unit in existing if "unoffered" in findings(run, unit, base_position(run, unit))]
    if not withheld:
        return []
    if run.portfolio or not can_clear(run, period):
        return [
            f"{period}: without the whole market, the unoffered capacity's effect on prices is not tested."
        ]
    actual = final_outcome(run, period)
    offered = clear(run, period, actual.offers, each(lambda unit: _withheld(run, unit), withheld))
    allowed = 1 + Fraction(run.number("must_offer.price_increase", period.first_day).value)
    found = []
    for name, lda in ldas(run, period).items():
        high, low = (outcome.solution.price(cell_of(lda, "annual")) for outcome in (actual, offered))
        if high > low * allowed:
            found.append(
                f"{period}: unoffered capacity raises the price in {name} from {rounded(decimal_of(low))} to "
                f"{rounded(decimal_of(high))}, which is ground to postpone the auction (DD 6.6(i))."
            )
    return found


def rebate(run: Run, unit: Unit) -> Rebate | None:
    """For a unit that set the price with a project that was not in operation by the year's end."""
    period, day = unit.period, unit.period.first_day
    actual, own = final_outcome(run, period), by_resource(run, period).get(unit.name, [])
    marginal = next((segment for segment in own if actual.is_marginal(segment)), None)
    done = [found.entry.fact.completed_on for found in recoveries(run, unit)] if marginal else []
    if marginal is None or all(when and when <= period.last_day for when in done):
        return None
    basis, cap, *_ = base_cap_without_apir(run, unit)
    if basis in ("agreed", "opportunity_cost"):
        # Such a cap has no APIR to take out.
        return None
    lowered = {s: cap for s in own if s in actual.offers and (actual.offers[s] - cap).sign > 0}
    price, without = (
        price_of(run, outcome, marginal.lda, marginal.offer.product)
        for outcome in (actual, clear(run, period, {**actual.offers, **lowered}))
    )
    mw = total(cleared_part(run, actual, segment) for segment in own)
    tolerated = greatest(
        run.number("rebate.least_difference", day), run.number("rebate.least_increase", day) * without
    )
    amount = ((price - without) * mw).named("Rebate payment", "$/day", SECTION, unit.about)
    return Rebate(price, without, mw, amount if (price - without - tolerated).sign > 0 else None)
