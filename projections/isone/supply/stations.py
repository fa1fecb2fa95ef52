"""The common costs of a station with units that are retained for reliability (III.13.2.5.2.5.1(e))."""

from events.calendar import Month
from events.isone import Obligation, ReliabilityAgreement, StationCost
from projections.core.missing import lacking
from projections.core.run import Run
from projections.core.terms import NOTHING, Term, total
from projections.isone.supply.suppliers import GENERATING_TYPES, Supplier, registered, suppliers

_SECTION = "III.13.2.5.2.5.1(e)"


def _agreed(run: Run, month: Month, *kinds: str) -> set[str]:
    return {e.fact.resource for e in run.facts.during(ReliabilityAgreement, month) if e.fact.kind in kinds}


def paid_on_costs(run: Run, month: Month) -> set[str]:
    """The resources that an agreement retains. One for capital only comes on top of another payment."""
    return _agreed(run, month, "cost_of_service", "going_forward")


def _units(run: Run, month: Month, station: str | None) -> list[Supplier]:
    return [unit for unit in suppliers(run, month) if unit.entry.fact.station == station]


def _status(obligation: Obligation, month: Month) -> str | None:
    """An election is new in its first period, and existing after it."""
    if obligation.cleared_period is None:
        return obligation.status
    return obligation.status or "new" if obligation.cleared_period == month.period else "existing"


def _cleared_normally(run: Run, month: Month, station: str | None) -> list[Obligation]:
    """What the station's Existing Generating Capacity Resources took on in the auction, unless retained."""
    retained = paid_on_costs(run, month)
    held = (
        entry.fact
        for unit in _units(run, month, station)
        if unit.type in GENERATING_TYPES and unit.resource not in retained
        for source in ("fca", "self_supply")
        for _, entry in unit.obligations(source)
    )
    return [own for own in held if own.mw > 0 and own.retained_price is None and _status(own, month) != "new"]


def common_costs(run: Run, resource: Supplier) -> Term:
    """A retained unit's part of them. NOTHING if an existing generator there cleared in the ordinary way."""
    month, station = resource.month, resource.entry.fact.station
    if station is None:
        raise lacking("resources: going-forward costs need the station of", resource.resource)
    if _cleared_normally(run, month, station):
        return NOTHING
    costs = next((e for e in run.facts.during(StationCost, month) if e.fact.id == station), None)
    if costs is None:
        raise lacking(f"station_costs: supply the common costs in {month} of", station)
    # Reading: the retained units divide them by MW.
    on_costs = _agreed(run, month, "going_forward")
    retained_mw = total(unit.mw("fca") for unit in _units(run, month, station) if unit.resource in on_costs)
    if run.portfolio:
        # Another owner's units at the station are not in the ledger.
        if costs.fact.other_unit_cleared is None:
            raise lacking("station_costs: a portfolio needs other_unit_cleared for", station)
        if costs.fact.other_unit_cleared:
            return NOTHING
        retained_mw += costs.number("other_retained_mw", "Other owners' retained MW", station)
    retained_mw = retained_mw.named("Retained MW at the station", "MW", _SECTION, station)
    share = (
        costs.number("amount", "Station Going Forward Common Costs", station)
        * resource.mw("fca")
        / retained_mw
    )
    return share.named("Share of common costs", "$", f"{_SECTION}(ii)", resource.about).involving_others()


def station_warnings(run: Run, month: Month) -> list[str]:
    """A normal auction needs no status, so one may be blank where it alone decides the common costs."""
    stations = {
        registered(run, month, name).entry.fact.station for name in _agreed(run, month, "going_forward")
    }
    warnings = []
    for station in sorted(filter(None, stations)):
        cleared = _cleared_normally(run, month, station)
        if cleared and all(own.source == "fca" and _status(own, month) is None for own in cleared):
            warnings.append(
                f"No common costs are paid at the station {station}, since obligations without a status were "
                f"taken as existing capacity. Give the status of {', '.join(own.id for own in cleared)}."
            )
    return warnings
