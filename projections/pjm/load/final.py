"""The Final Zonal Capacity Price, at which charges equal credits."""

from collections.abc import Iterator

from events.calendar import Period
from events.pjm import PjmIlr
from projections.core.facts import Entry
from projections.core.missing import each, lacking
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, Term, total
from projections.pjm.ldas import ldas, region
from projections.pjm.load.areas import Area, area_adder
from projections.pjm.load.ctrs import RIGHTS, constrained_areas, ctr_value, ilr_price, rights_mw
from projections.pjm.load.era import follows_manual
from projections.pjm.load.final_obligations import final_obligation, final_scaling_factor
from projections.pjm.load.obligations import Zone, fpr, ilr_obligation, zone_named, zones
from projections.pjm.load.prd import adjusted_preliminary_price, nominal_mw, prd_zones, raised, third_share
from projections.pjm.load.published import published
from projections.pjm.load.weighted import incremental_ctr_rate, weighted_ctr_value, weighted_price
from projections.pjm.results import make_whole_cost, resource_credits
from projections.pjm.sections import CTRS, FINAL_PRICES, PRICE_UNIT, manual
from projections.pjm.supply.incremental import incremental_credits
from projections.pjm.tables import rows


def _price_to_scale(run: Run, zone: Zone) -> Quantity:
    return (weighted_price if follows_manual(run, zone.period) else adjusted_preliminary_price)(run, zone)


def _ctr_value(run: Run, zone: Zone) -> Quantity:
    return (weighted_ctr_value if follows_manual(run, zone.period) else ctr_value)(run, zone)


def right_rate(run: Run, area: Area, kind: str) -> Quantity:
    """An upgrade keeps the adder at which it cleared."""
    is_weighted = kind == "incremental_ctr" and not run.portfolio and follows_manual(run, area.period)
    return incremental_ctr_rate(run, area) if is_weighted else area_adder(run, area)


@once
def prd_mw(run: Run, zone: Zone) -> Quantity:
    """What is credited at the zone's final price."""
    nominal, third = (nominal_mw(run, zone, column) for column in ("base_mw", "third_mw"))
    if third.sign:
        nominal = (nominal + third * third_share(run, zone.period, zone.name)).named(
            "Nominal PRD Value at the final price", "MW", manual("9.4.4"), zone.about
        )
    if not nominal.sign:
        return NOTHING
    mw = nominal * final_scaling_factor(run, zone) * fpr(run, zone.period)
    return mw.named("PRD as UCAP", "MW", manual("9.4.4"), zone.about)


@once
def unsized_prd_credits(run: Run, period: Period) -> Quantity:
    """Where the demand's MW are unknown, its credits are what the published adjustments raise."""
    credits = NOTHING if prd_zones(run, period) else raised(run, period)
    return credits.named("Credits to price-responsive demand", "$/day", FINAL_PRICES, period)


def _ilr_credits(run: Run, period: Period) -> Quantity:
    def credit(entry: Entry[PjmIlr]) -> Term:
        zone = zone_named(run, period, entry.fact.zone)
        return entry.number("mw", "Certified ILR", entry.fact.participant) * ilr_price(run, zone)

    credits = total(each(credit, rows(run, PjmIlr, period))).named(
        "ILR credits", "$/day", FINAL_PRICES, period
    )
    return credits.involving_others()


@once
def _fixed_credits(run: Run, period: Period) -> Quantity:
    """All but those that move with the final price."""

    def parts() -> Iterator[Term]:
        for lda in ldas(run, period).values():
            yield from (resource_credits(run, lda), make_whole_cost(run, lda))
        yield from each(lambda zone: _ctr_value(run, zone), zones(run, period).values())
        for area in constrained_areas(run, period).values():
            held = total(rights_mw(run, area, kind) * right_rate(run, area, kind) for kind in RIGHTS)
            yield held.named("Credits for upgrades and incremental CTRs", "$/day", CTRS, area.about)
        yield from (
            _ilr_credits(run, period),
            unsized_prd_credits(run, period),
            incremental_credits(run, period),
        )

    return total(parts()).named("Total credits", "$/day", FINAL_PRICES, period)


def _published_credits(run: Run, period: Period) -> Quantity | None:
    return published(run, period, region(run, period).name, "total_credits")


def other_credits(run: Run, period: Period) -> Term:
    """What a published total holds beyond the credits that the ledger can list."""
    given = _published_credits(run, period)
    if given is None:
        return NOTHING
    prd = total(prd_mw(run, zone) * final_price(run, zone) for zone in zones(run, period).values())
    return given - _fixed_credits(run, period) - prd


def _credits_to_recover(run: Run, period: Period) -> Quantity:
    given = _published_credits(run, period)
    if given is not None:
        return given
    forecast = any(ilr_obligation(run, zone).sign for zone in zones(run, period).values())
    if forecast and not rows(run, PjmIlr, period):
        raise lacking(
            "pjm_ilr: supply the certified ILR, or else total_credits in pjm_published, for", period
        )
    return _fixed_credits(run, period)


@once
def _price_scaling_factor(run: Run, period: Period) -> Quantity:
    def charges(zone: Zone) -> Term:
        # Price-responsive demand is paid the price that is sought, so it comes off the load that pays it.
        mw, price = final_obligation(run, zone), _price_to_scale(run, zone)
        return (mw if _published_credits(run, period) else mw - prd_mw(run, zone)) * price

    preliminary = total(each(charges, zones(run, period).values())).named(
        "Total Preliminary Locational Reliability Charges", "$/day", FINAL_PRICES, period
    )
    credits = _credits_to_recover(run, period)
    if not preliminary.sign and credits.sign:
        raise lacking("pjm_results: every price is zero, so none can be scaled to the credits of", period)
    # With neither charges nor credits there is nothing to scale, and the factor is 1.
    factor = credits / preliminary if preliminary.sign else credits + 1
    return factor.named("FZCP Scaling Factor", "", FINAL_PRICES, period)


@once
def final_price(run: Run, zone: Zone) -> Quantity:
    price = _price_to_scale(run, zone) * _price_scaling_factor(run, zone.period)
    return price.named("Final Zonal Capacity Price", PRICE_UNIT, FINAL_PRICES, zone.about)


@once
def final_ctr_credit_rate(run: Run, zone: Zone) -> Quantity:
    rate = _ctr_value(run, zone) / final_obligation(run, zone)
    return rate.named("Final Zonal CTR Credit Rate", PRICE_UNIT, CTRS, zone.about)


def net_price(run: Run, zone: Zone) -> Quantity:
    price = final_price(run, zone) - final_ctr_credit_rate(run, zone)
    return price.named("Net Load Price", PRICE_UNIT, FINAL_PRICES, zone.about)
