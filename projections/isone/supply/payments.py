"""Monthly capacity payments (III.13.7.2.1, later III.13.7.1.1)."""

from events.calendar import Month
from events.isone import Obligation, TransmissionDelay
from projections.core.facts import Entry
from projections.core.missing import each, lacking
from projections.core.run import Run, once
from projections.core.statement import Code, Line
from projections.core.terms import NOTHING, Quantity, Term, least, total
from projections.core.units import KW_PER_MW
from projections.isone import codes
from projections.isone.portfolio.published import published
from projections.isone.sections import cited, citing
from projections.isone.supply.delays import transmission_delay
from projections.isone.supply.rates import payment_rate
from projections.isone.supply.suppliers import TRADED_SOURCES, Supplier, for_suppliers, suppliers
from projections.isone.zones import Zone


@once
def emergency_ratio(run: Run, zone: Zone, month: Month) -> Term:
    """Reading: the auction's obligations set it, and later trades do not move it."""
    if run.portfolio:
        return published(run, month, zone.name, "emergency_ratio")
    emergency = (found for found in suppliers(run, month) if found.type == "emergency_generation")
    mw = total(found.mw("fca", "self_supply") for found in emergency)
    mw = mw.named("Emergency generation cleared", "MW", "III.13.2.3.3(f)", month)
    limit_mw = run.number("demand.emergency_limit_mw", month.first_day)
    ratio = least(1, limit_mw / mw) if mw.sign > 0 else least(1)
    return ratio.named(
        "Emergency ratio", "", "III.13.2.3.3(f)", month, given=[mw, limit_mw]
    ).involving_others()


@once
def fca_payment(run: Run, supplier: Supplier) -> Quantity:
    """Unrounded, as the PER cap needs it."""
    cleared = supplier.obligations("fca")
    payment = total(each(lambda held: held[0] * payment_rate(run, supplier, held[1]), cleared))
    payment += _reductions(supplier, payment)
    if payment is NOTHING:
        return NOTHING
    section, given = "III.13.7.2.1.1(a)", []
    if supplier.type == "emergency_generation":
        payment, section = payment * emergency_ratio(run, supplier.zone, supplier.month), "III.13.7.2.5.2"
    if delay := transmission_delay(run, supplier):
        given = [delay.premise("Waiting for transmission", "yes", supplier.about)]
        payment *= _audited_share(supplier, delay)
    return (payment * KW_PER_MW).named(
        "FCA Payment", "$", cited(section, supplier.month), supplier.about, given=given
    )


def _reductions(supplier: Supplier, payment: Term) -> Term:
    """Reduced MW go back at the rate that they were paid, so they net to zero."""
    reduced = supplier.obligations("intermittent_reduction")
    if not reduced:
        return NOTHING
    if not supplier.type.startswith("intermittent") or supplier.mw("fca", "intermittent_reduction").sign < 0:
        what = "obligations: only an intermittent resource's own fca MW can be reduced; correct"
        raise lacking(what, supplier.resource)
    section = cited("III.13.7.2.3" if supplier.type == "intermittent" else "III.13.7.2.4.2", supplier.month)
    # Reading: without a price of its own, a reduction falls on all the resource's MW alike.
    mean_rate = payment / supplier.mw("fca") if supplier.mw("fca").sign else NOTHING
    mean_rate = mean_rate.named("Rate of the reduced MW", "$/kW-month", section, supplier.about)
    return total(
        mw
        * (
            mean_rate
            if entry.fact.price is None
            else entry.number("price", "Rate of the reduced MW", entry.fact.id)
        )
        for mw, entry in reduced
    )


def _audited_share(supplier: Supplier, delay: Entry[TransmissionDelay]) -> Term:
    """The part of its cleared MW for which a unit that waits for transmission is paid."""
    cleared_mw = supplier.mw("fca", "intermittent_reduction")
    if delay.fact.audited_mw is None or cleared_mw.sign <= 0:
        return least(0)
    paid_mw = least(supplier.cso_mw, delay.number("audited_mw", "Audited MW", supplier.about), cleared_mw)
    return (paid_mw / cleared_mw).named(
        "Share paid on the audit", "", cited("III.13.7.1.1.3(i)", supplier.month), supplier.about
    )


def paid_share(run: Run, supplier: Supplier) -> Term | None:
    """The part of its cleared MW that earns a payment, where that may not be all."""
    share: Term | None = None
    if supplier.obligations("intermittent_reduction") and supplier.mw("fca").sign:
        share = supplier.mw("fca", "intermittent_reduction") / supplier.mw("fca")
        share = share.named("Share not reduced", "", cited("III.13.7.2.3", supplier.month), supplier.about)
    if delay := transmission_delay(run, supplier):
        audited = _audited_share(supplier, delay)
        share = audited if share is None else share * audited
    return share


def _trades(supplier: Supplier, source: str) -> Term:
    amounts = (
        held.mw * held.entry.number("price", "Price", f"{source} {held.entry.fact.id}")
        for held in supplier.held
        if held.source == source
    )
    return total(amounts) * KW_PER_MW


def substitution_rate(obligation: Entry[Obligation]) -> Quantity:
    """A bid that cleared above its own price pays that price."""
    about = f"substitution {obligation.fact.id}"
    price, bid = (
        obligation.number("price", "Price", about),
        obligation.number("bid_price", "Bid price", about),
    )
    if obligation.fact.mw >= 0 or bid is NOTHING:
        return price
    return least(price, bid).named("Price paid to shed", "$/kW-month", codes.SUBSTITUTION.section, about)


def substitution_amount(supplier: Supplier) -> Term:
    return (
        total(mw * substitution_rate(entry) for mw, entry in supplier.obligations("substitution")) * KW_PER_MW
    )


@once
def supplier_payments(run: Run, supplier: Supplier) -> list[Line]:
    month = supplier.month
    amounts: list[tuple[Code, Term]] = [(citing(codes.FCA_PAYMENT, month), fca_payment(run, supplier))]
    if not supplier.sources.isdisjoint(TRADED_SOURCES):
        amounts += [
            (citing(codes.RECONFIGURATION, month), _trades(supplier, "reconfiguration")),
            (citing(codes.BILATERAL, month), _trades(supplier, "bilateral")),
            (codes.SUBSTITUTION, substitution_amount(supplier)),
        ]
    return [supplier.post(code, amount) for code, amount in amounts if amount is not NOTHING]


def payment_lines(run: Run, month: Month) -> list[Line]:
    posted = for_suppliers(run, month, lambda supplier: supplier_payments(run, supplier))
    return [line for lines in posted for line in lines]
