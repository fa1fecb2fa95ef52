"""Zone-wide figures that the ISO published, on which a portfolio is settled."""

from datetime import date

from events.calendar import Month
from events.isone import PublishedFigure
from projections.core.facts import Entry
from projections.core.missing import each, lacking
from projections.core.run import Run, once
from projections.core.statement import Code, Pool
from projections.core.terms import NOTHING, Quantity

# The ten charges to load, in the order of III.13.7.5.1.1, and the names of their rates.
CHARGES = {
    "fca": "FCA charge rate",
    "annual_reconfiguration": "Annual reconfiguration charge rate",
    "monthly_reconfiguration": "Monthly reconfiguration charge rate",
    "hqicc": "HQICC charge rate",
    "self_supply": "Self-supply adjustment rate",
    "intermittent": "Intermittent adjustment rate",
    "multi_year": "Multi-year election adjustment rate",
    "ctr_upgrade": "CTR upgrade charge rate",
    "ctr_pool_planned": "CTR Pool-Planned Unit charge rate",
    "failure_to_cover": "Failure to cover adjustment rate",
}
# Each figure's name in a derivation, and its unit.
FIGURES = {
    "monthly_per": ("Monthly PER", "$/kW-month"),
    "net_regional_clearing_price": ("Net Regional Clearing Price", "$/kW-month"),
    "capacity_requirement": ("zone's Capacity Requirement", "MW"),
    "peak_contribution": ("zone's peak contribution", "MW"),
    "availability_penalties": ("penalties in the zone", "$"),
    "available_mw": ("available MW in the zone", "MW"),
    "ctr_fund_balance": ("balance of the CTR fund", "$"),
    "ctr_fund_mw": ("total CTR fund weight", "MW"),
    "demand_penalties": ("demand penalties in the zone", "$"),
    "demand_incentives": ("demand incentives in the zone", "$"),
    "reliability_cost": ("reliability cost of the region", "$"),
    "network_load": ("Regional Network Load", "MW"),
    "import_penalties": ("zone's share of import penalties", "$"),
    "load_obligation": ("zone's Capacity Load Obligation", "MW"),
    "performance_balance": ("balance of performance payments", "$"),
    "performance_cso_mw": ("CSO of those who share", "MW"),
    "total_cso_mw": ("total CSO", "MW"),
    "emergency_ratio": ("emergency ratio", ""),
    "performance_excess": ("excess before any cut", "$"),
    "performance_excess_cso_mw": ("CSO of all who share the excess", "MW"),
    "performance_overpayment": ("overpayment before stop-loss", "$"),
    "performance_positive_mwh": ("positive scores", "MWh"),
    "zonal_capacity_obligation": ("Zonal Capacity Obligation", "MW"),
    "daily_peak_contribution": ("zone's daily peak contribution", "MW"),
    "effective_charge_rate": ("effective charge rate", "$/kW-month"),
    **{f"{charge}_rate": (words, "$/kW-month") for charge, words in CHARGES.items()},
    "export_charges": ("export charges at the zone's interfaces", "$"),
}


@once
def figures(run: Run, month: Month) -> dict[tuple[str, str], Entry[PublishedFigure]]:
    """Those of the whole month, by zone and name."""
    entries = run.facts.during(PublishedFigure, month)
    return {(entry.fact.zone, entry.fact.name): entry for entry in entries if not entry.fact.date}


@once
def published(run: Run, month: Month, zone: str, name: str) -> Quantity:
    entry = figures(run, month).get((zone, name))
    if entry is None:
        raise lacking(f"published: supply these figures of {month} for {zone}", name)
    words, unit = FIGURES[name]
    return entry.number("value", f"Published {words}", f"{zone}, {month}", unit)


def daily_peaks(run: Run, month: Month, zone: str) -> dict[date, Quantity]:
    """The zone's total peak contribution, from the month's first day and from each on which it changed."""
    words, unit = FIGURES["daily_peak_contribution"]
    found = {
        day: entry.number("value", f"Published {words}", f"{zone}, from {day}", unit)
        for entry in run.facts.during(PublishedFigure, month)
        if (day := entry.fact.date) and entry.fact.zone == zone
    }
    if month.first_day not in found:
        found[month.first_day] = published(run, month, zone, "peak_contribution")
    return found


def published_pool(run: Run, code: Code, zone: str, month: Month, amount: str, weight: str) -> Pool:
    """A sum of zero needs no weight."""
    given = figures(run, month).get((zone, amount))
    if given and not given.fact.value:
        return Pool(code, zone, published(run, month, zone, amount), NOTHING, is_published=True)
    dollars, total_weight = each(lambda name: published(run, month, zone, name), (amount, weight))
    return Pool(code, zone, dollars, total_weight, is_published=True)
