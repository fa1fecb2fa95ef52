"""Daily credits to certified ILR, to the holders of rights, and to holders that the ledger lacks."""

from collections.abc import Iterator

from events.calendar import Month, Period
from events.pjm import PjmIlr, PjmRight
from projections.core.facts import Entry
from projections.core.missing import each, lacking
from projections.core.run import Run
from projections.core.statement import OPERATOR
from projections.core.terms import Term
from projections.pjm import codes
from projections.pjm.daily import Daily, daily, days_of, per_day
from projections.pjm.ldas import ldas
from projections.pjm.load.areas import area_adder
from projections.pjm.load.ctrs import RIGHTS, constrained_areas, held_mw, ilr_price, rights_mw
from projections.pjm.load.final import itemised_credits, prd_credits, total_credits
from projections.pjm.load.obligations import zone_named
from projections.pjm.results import seasonal_make_whole
from projections.pjm.tables import rows

_RIGHT_CODES = {"upgrade": codes.UPGRADE_CREDIT, "incremental_ctr": codes.INCREMENTAL_CTR_CREDIT}


def ilr_amounts(run: Run, month: Month) -> list[Daily]:
    def amount(entry: Entry[PjmIlr]) -> Daily:
        fact = entry.fact
        price = ilr_price(run, zone_named(run, month.period, fact.zone))
        mw = entry.number("mw", "Certified ILR", f"{fact.participant}, {fact.zone}")
        return daily(fact.participant, codes.ILR_CREDIT, fact.zone, days_of(month), mw, price)

    return each(amount, rows(run, PjmIlr, month.period))


def right_amounts(run: Run, month: Month) -> list[Daily]:
    def amount(entry: Entry[PjmRight]) -> Daily:
        fact = entry.fact
        adder = area_adder(run, constrained_areas(run, month.period)[fact.lda])
        mw = entry.number("mw", "Right held", fact.id)
        return daily(fact.participant, _RIGHT_CODES[fact.kind], fact.lda, days_of(month), mw, adder)

    return each(amount, rows(run, PjmRight, month.period))


def _unclaimed(run: Run, period: Period) -> Iterator[tuple[str, Term]]:
    for name, area in constrained_areas(run, period).items():
        for kind in RIGHTS:
            rest = rights_mw(run, area, kind) - held_mw(run, area, kind)
            if rest.sign < 0:
                raise lacking(f"pjm_rights: in {period}, more is held than pjm_ctrs gives for", name)
            yield f"{_RIGHT_CODES[kind].code}:{name}", rest * area_adder(run, area)
    for name, lda in ldas(run, period).items():
        yield f"{codes.MAKE_WHOLE.code}:{name}", seasonal_make_whole(run, lda)
    yield "prd_credit", prd_credits(run, period)
    yield "other_credits", total_credits(run, period) - itemised_credits(run, period)


def unclaimed_amounts(run: Run, month: Month) -> list[Daily]:
    """Credits that load pays for, which the ledger knows only as totals."""
    days, code = days_of(month), codes.UNCLAIMED
    return [
        Daily(OPERATOR, code, subject, days, None, None, per_day(amount, code, subject, days))
        for subject, amount in _unclaimed(run, month.period)
        if amount.sign
    ]
