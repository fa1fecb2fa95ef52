"""Daily credits to ILR, price-responsive demand and rights, and to holders that the ledger lacks."""

from collections.abc import Iterator

from events.calendar import Month, Period
from events.pjm import PjmIlr, PjmPrd, PjmRight
from projections.core.cautions import Caution, caution
from projections.core.facts import Entry
from projections.core.missing import each, lacking
from projections.core.run import Run
from projections.core.statement import OPERATOR
from projections.core.terms import Quantity, Term, total
from projections.pjm import codes
from projections.pjm.daily import Daily, daily, days_of, lump_sum
from projections.pjm.days import Days
from projections.pjm.load.charges import billing
from projections.pjm.load.ctrs import RIGHTS, constrained_areas, held_mw, ilr_price, rights_mw
from projections.pjm.load.era import follows_manual
from projections.pjm.load.final import final_price, other_credits, prd_mw, right_rate, unsized_prd_credits
from projections.pjm.load.obligations import fpr, zone_named, zones
from projections.pjm.load.prd import nominal_mw, provided_mw, providers, third_share
from projections.pjm.load.published import published
from projections.pjm.sections import manual
from projections.pjm.supply.seasons import unclaimed_make_whole
from projections.pjm.tables import rows

_RIGHT_CODES = {"upgrade": codes.UPGRADE_CREDIT, "incremental_ctr": codes.INCREMENTAL_CTR_CREDIT}


def ilr_amounts(run: Run, month: Month) -> list[Daily]:
    def amount(entry: Entry[PjmIlr]) -> Daily:
        fact = entry.fact
        price = ilr_price(run, zone_named(run, month.period, fact.zone))
        mw = entry.number("mw", "Certified ILR", f"{fact.participant}, {fact.zone}")
        return daily(fact.participant, codes.ILR_CREDIT, fact.zone, days_of(month), mw, price)

    return each(amount, rows(run, PjmIlr, month.period))


def _published_rate(run: Run, right: PjmRight) -> Quantity | None:
    if run.portfolio and right.kind == "incremental_ctr":
        return published(run, right.period, right.lda, "incremental_ctr_credit_rate")
    return None


def right_amounts(run: Run, month: Month) -> list[Daily]:
    def amount(entry: Entry[PjmRight]) -> Daily:
        fact = entry.fact
        adder = _published_rate(run, fact) or right_rate(
            run, constrained_areas(run, month.period)[fact.lda], fact.kind
        )
        mw = entry.number("mw", "Right held", fact.id)
        return daily(fact.participant, _RIGHT_CODES[fact.kind], fact.lda, days_of(month), mw, adder)

    return each(amount, rows(run, PjmRight, month.period))


def right_warnings(run: Run, month: Month) -> Iterator[Caution]:
    for entry in rows(run, PjmRight, month.period) if run.portfolio else ():
        fact = entry.fact
        if (
            fact.kind == "incremental_ctr"
            and not _published_rate(run, fact)
            and follows_manual(run, fact.period)
        ):
            yield caution(
                "no-final-figures",
                f"pjm_published has no incremental_ctr_credit_rate for {fact.lda}, so its incremental CTRs "
                "are paid the base auction's adder.",
                {fact.participant},
            )


def _prd_amount(run: Run, entry: Entry[PjmPrd], days: Days) -> Daily:
    fact = entry.fact
    nominal: Term = provided_mw(entry, "base_mw")
    if fact.third_mw:
        nominal += provided_mw(entry, "third_mw") * third_share(run, fact.period, fact.zone)
    terms, about = billing(run, fact.period, fact.zone), f"{fact.participant}, {fact.zone}"
    mw = (nominal * terms.scaling_factor * fpr(run, fact.period)).named(
        "PRD as UCAP", "MW", manual("9.4.4"), about
    )
    return daily(fact.participant, codes.PRD_CREDIT, fact.zone, days, mw, terms.price)


def prd_amounts(run: Run, month: Month, zone: str) -> list[Daily]:
    spans = providers(run, month.period, zone, days_of(month))
    return [_prd_amount(run, entry, days) for days, held in spans for entry in held]


def _unclaimed_prd(run: Run, month: Month) -> Iterator[tuple[str, Days, Term]]:
    for name, zone in zones(run, month.period).items():
        for days, held in providers(run, month.period, name, days_of(month)):
            if (total(provided_mw(e, "base_mw") for e in held) - nominal_mw(run, zone, "base_mw")).sign > 0:
                raise lacking(f"pjm_prd: in {month.period}, more is held than pjm_zones gives for", name)
            if prd_mw(run, zone).sign:
                paid = total(_prd_amount(run, entry, days).amount for entry in held)
                yield (
                    f"{codes.PRD_CREDIT.code}:{name}",
                    days,
                    prd_mw(run, zone) * final_price(run, zone) - paid,
                )


def _unclaimed(run: Run, period: Period) -> Iterator[tuple[str, Term]]:
    for name, area in constrained_areas(run, period).items():
        for kind in RIGHTS:
            rest = rights_mw(run, area, kind) - held_mw(run, area, kind)
            if rest.sign < 0:
                raise lacking(f"pjm_rights: in {period}, more is held than pjm_ctrs gives for", name)
            yield f"{_RIGHT_CODES[kind].code}:{name}", rest * right_rate(run, area, kind)
    for name, amount in unclaimed_make_whole(run, period).items():
        yield f"{codes.MAKE_WHOLE.code}:{name}", amount
    yield codes.PRD_CREDIT.code, unsized_prd_credits(run, period)
    yield "other_credits", other_credits(run, period)


def unclaimed_amounts(run: Run, month: Month) -> list[Daily]:
    """Credits that load pays for, which the ledger knows only as totals."""
    steady = [(subject, days_of(month), amount) for subject, amount in _unclaimed(run, month.period)]
    return [
        lump_sum(OPERATOR, codes.UNCLAIMED, subject, days, amount)
        for subject, days, amount in (*steady, *_unclaimed_prd(run, month))
        if amount.sign
    ]
