"""Capacity Export Charges and Credits, and what they leave for load (Manual 18, 9.3.6)."""

from collections.abc import Iterator

from events.calendar import Month, Period
from events.pjm import PjmExport
from projections.core.cautions import Caution, caution
from projections.core.facts import Entry
from projections.core.missing import each, lacking
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, Term, greatest, total
from projections.pjm import codes
from projections.pjm.daily import Daily, daily, days_of
from projections.pjm.load.areas import Area, areas_of
from projections.pjm.load.charges import billed_obligation, billed_price
from projections.pjm.load.distribution import unpublished
from projections.pjm.load.era import follows_manual
from projections.pjm.load.obligations import zone_named
from projections.pjm.load.published import published
from projections.pjm.load.weighted import is_adjusted, traded_mw
from projections.pjm.results import cleared_mw
from projections.pjm.sections import PRICE_UNIT
from projections.pjm.tables import rows, rows_by

Export = Entry[PjmExport]
_SECTION = codes.EXPORT_CHARGE.section
_NEGATIVE = "export.negative_difference"
EXPORT_RATE = "export_distribution_rate"


def _reserved_mw(export: Export) -> Quantity:
    return export.number("reserved_mw", "Export Reserved Capacity", export.fact.id)


def _spread(run: Run, export: Export) -> Term:
    fact = export.fact
    high, low = each(
        lambda zone: billed_price(run, fact.period, zone), (fact.interface_zone, fact.source_zone)
    )
    return high - low


@once
def _difference(run: Run, export: Export) -> Quantity:
    spread = _spread(run, export)
    given = [run.choice(_NEGATIVE, export.fact.period.first_day)] if spread.sign < 0 else []
    if given and given[0].value != "true":
        spread = greatest(spread, 0)
    return spread.named(
        "Difference of Final Zonal Capacity Prices", PRICE_UNIT, _SECTION, export.fact.id, given=given
    )


def _own_area(run: Run, period: Period, name: str) -> Area | None:
    """A commitment names no zone, so trades count only in an LDA that is the zone or part of it."""
    zone = zone_named(run, period, name)
    area = areas_of(run, zone)[-1]
    return area if area.zones == (zone,) else None


def _cleared_in(run: Run, period: Period, name: str) -> Term:
    zone, area = zone_named(run, period, name), _own_area(run, period, name)
    if area and area.lda:
        base = cleared_mw(run, area.lda)
    else:
        base = zone.entry.needed("cleared_mw", "Cleared internal capacity", zone.about)
    return base + traded_mw(run, area) if area and is_adjusted(run, period) else base


@once
def _allocated_share(run: Run, export: Export) -> Quantity:
    """It is not asked for where the prices are the same."""
    fact, name = export.fact, "Unforced Capacity imported"
    if not _difference(run, export).sign:
        return NOTHING
    demand = _reserved_mw(export) + billed_obligation(run, fact.period, fact.interface_zone)
    imported = export.number("imported_mw", name, fact.id)
    if imported is NOTHING:
        if fact.cetl_share is None:
            raise lacking(f"pjm_exports: in {fact.period}, supply the cetl_share or imported_mw of", fact.id)
        short = greatest(demand - _cleared_in(run, fact.period, fact.interface_zone), 0)
        ratio = export.number("cetl_share", "Source zone's share of the CETL", fact.id)
        imported = (short * ratio).named(name, "MW", _SECTION, fact.id)
    elif (imported - demand).sign > 0:
        raise lacking("pjm_exports: imported_mw exceeds the export and its zone's obligation for", fact.id)
    share = imported * _reserved_mw(export) / demand
    return share.named("Export Customer's Allocated Share", "MW", _SECTION, fact.id)


def export_amounts(run: Run, month: Month, name: str) -> list[Daily]:
    export, days = rows_by(run, PjmExport, month.period, "id")[name][0], days_of(month)
    who, difference, share = export.fact.participant, _difference(run, export), _allocated_share(run, export)
    found = [daily(who, codes.EXPORT_CHARGE, name, days, -_reserved_mw(export), difference)]
    if share is not NOTHING:
        found.append(daily(who, codes.EXPORT_CREDIT, name, days, share, difference))
    return found


@once
def export_rate(run: Run, period: Period, zone: str) -> Quantity:
    """What the exports through a zone leave for each MW of its obligation."""
    if run.portfolio:
        return published(run, period, zone, EXPORT_RATE) or NOTHING
    through = rows_by(run, PjmExport, period, "interface_zone").get(zone, ())
    if not through:
        return NOTHING
    net = total(each(lambda e: (_reserved_mw(e) - _allocated_share(run, e)) * _difference(run, e), through))
    about = f"{zone}, {period}"
    left = net.named("Export charges less credits", "$/day", _SECTION, about).involving_others()
    return (left / billed_obligation(run, period, zone)).named(
        "Export distribution rate", PRICE_UNIT, _SECTION, about
    )


def _misses_trades(run: Run, export: Export) -> bool:
    """A portfolio does not know what the incremental auctions cleared in the zone."""
    period, zone = export.fact.period, export.fact.interface_zone
    is_computed = export.fact.cetl_share and _difference(run, export).sign
    return bool(
        run.portfolio and is_computed and follows_manual(run, period) and _own_area(run, period, zone)
    )


def export_warnings(run: Run, month: Month) -> Iterator[Caution]:
    exports = rows(run, PjmExport, month.period)
    for export in exports:
        fact = export.fact
        if _spread(run, export).sign < 0 and not run.is_on(_NEGATIVE, month.period.first_day):
            yield caution(
                "export-price",
                f"The price in {fact.interface_zone} is below that in {fact.source_zone}. The manual sets no "
                f"floor, but the export {fact.id} is not paid the difference unless {_NEGATIVE} is on.",
                {fact.participant},
                owner=fact.participant,
            )
        if _misses_trades(run, export):
            yield caution(
                "no-market-figure",
                f"The credit of the export {fact.id} counts only what the base auction cleared in "
                f"{fact.interface_zone}. Give its imported_mw in place of its cetl_share.",
                {fact.participant},
                owner=fact.participant,
            )
    if run.portfolio:
        charged = (export.fact.interface_zone for export in exports if _difference(run, export).sign)
        yield from unpublished(run, month, charged, EXPORT_RATE)
