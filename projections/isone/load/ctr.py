"""Before June 2022: Capacity Transfer Rights, each interface's fund, and who receives it (III.13.7.3.3)."""

from collections import defaultdict

from events.calendar import Month
from events.isone import Ctr
from projections.core.missing import both, each
from projections.core.run import Run, once
from projections.core.statement import Line, Pool
from projections.core.terms import Quantity, Term, to_the_cent, total
from projections.core.units import KW_PER_MW
from projections.isone.codes import CTR_FUND, CTR_SPECIFIC
from projections.isone.load.adjustments import total_load_obligation
from projections.isone.load.charges import load_obligations, zone_cost
from projections.isone.portfolio.published import published_pool
from projections.isone.sections import cited, citing
from projections.isone.supply.prices import reference_price
from projections.isone.zones import Zone, rest_of_pool, zones

_FUND = "III.13.7.3.3.1"
_SHARES = "III.13.7.3.3.2"
_MW_NAMES = {"pool_planned_unit": "Pool-Planned Unit CTR MW", "transmission_upgrade": "Upgrade CTR MW"}


@once
def rights_in(run: Run, zone: Zone, month: Month) -> list[tuple[Ctr, Quantity]]:
    """A right follows its load zone, so it survives redrawn zones."""
    return [
        (entry.fact, entry.number(entry.fact.column_for(month), _MW_NAMES[entry.fact.basis], entry.fact.id))
        for entry in run.facts.during(Ctr, month)
        if entry.fact.load_zone in zone.load_zones and entry.fact.zone_kind in (None, zone.kind)
    ]


@once
def specific_lines(run: Run, zone: Zone, month: Month) -> list[Line]:
    held = defaultdict(list)
    for right, mw in rights_in(run, zone, month):
        held[right.participant].append(mw)
    if not held or zone.is_rest_of_pool:
        return []
    inside, outside = each(lambda side: reference_price(run, side), (zone, rest_of_pool(run, zone.period)))
    difference = inside - outside if zone.is_import_constrained else outside - inside
    rate = difference.named(
        "Price difference across the interface", "$/kW-month", cited(_FUND, month), zone.name
    )
    return [
        citing(CTR_SPECIFIC, month).post(holder, zone.name, total(mws) * rate * KW_PER_MW)
        for holder, mws in held.items()
    ]


@once
def fund_portion(run: Run, zone: Zone, month: Month) -> Quantity:
    """The tariff's formulas for import and export zones are this one, with both signs turned."""
    inside, outside = each(lambda side: zone_cost(run, side, month), (zone, rest_of_pool(run, zone.period)))
    difference = inside.net_regional_clearing_price - outside.net_regional_clearing_price
    load_mw = total_load_obligation(run, zone, month, load_obligations)
    portion = difference * (load_mw - inside.paid_mw) * KW_PER_MW
    return to_the_cent(portion).named(
        "Zone's portion of the CTR fund", "$", cited(_FUND, month), f"{zone.name}, {month}"
    )


@once
def _weights(run: Run, zone: Zone, month: Month) -> dict[str, Quantity]:
    """Load on the constrained side of the interface. Reading: a negative weight stays negative."""
    others = [other for other in zones(run, zone.period) if other is not zone]
    parts: dict[str, list[Term]] = defaultdict(list)
    for obligations in each(
        lambda z: load_obligations(run, z, month), [zone] if zone.is_import_constrained else others
    ):
        for participant, mw in obligations.items():
            parts[participant].append(mw)
    for right, mw in rights_in(run, zone, month):
        if right.basis == "pool_planned_unit":
            parts[right.participant].append(-mw)
    return {
        participant: total(mws).named(
            "CTR fund weight", "MW", cited(_SHARES, month), f"{participant}, {zone.name} interface"
        )
        for participant, mws in sorted(parts.items())
    }


@once
def fund_pool(run: Run, zone: Zone, month: Month) -> Pool:
    if run.portfolio:
        return published_pool(
            run, citing(CTR_FUND, month), zone.name, month, "ctr_fund_balance", "ctr_fund_mw"
        )
    about = f"{zone.name}, {month}"
    portion, specific = both(lambda: fund_portion(run, zone, month), lambda: specific_lines(run, zone, month))
    allocated = total(line.amount for line in specific).named(
        "Specifically allocated CTRs", "$", cited(_FUND, month), about
    )
    return Pool(
        citing(CTR_FUND, month),
        zone.name,
        (portion - allocated).named("Balance of the CTR fund", "$", cited(_FUND, month), about),
        total(_weights(run, zone, month).values()).named(
            "Total CTR fund weight", "MW", cited(_SHARES, month), about
        ),
    )


@once
def fund_lines(run: Run, zone: Zone, month: Month) -> list[Line]:
    if zone.is_rest_of_pool:
        return []
    if run.portfolio and not any(weight.sign for weight in _weights(run, zone, month).values()):
        return []
    return fund_pool(run, zone, month).lines(_weights(run, zone, month))
