"""The edge of what the ledger can settle. It refuses or warns there, and never settles around it."""

from events import CsoBilateral, Obligation
from events.calendar import Month
from projections.core.missing import Gap, GapError
from projections.core.run import Run
from projections.isone.rules import built_in_rules
from projections.isone.suppliers import DEMAND_TYPES, for_suppliers

_FIRST_OBLIGATION_MONTH = Month("2010-06")
_NOT_BUILT = "this version cannot settle"


def refuse_unbuilt_provisions(run: Run, month: Month) -> None:
    gaps = [
        Gap(f"obligations: {_NOT_BUILT} a retained_price (III.13.2.5.2.5.1), as in", entry.fact.id)
        for entry in run.facts.during(Obligation, month)
        if entry.fact.retained_price is not None
    ]
    gaps += [
        Gap("cso_bilaterals: a whole market needs both resources; use --portfolio, or fill in", entry.fact.id)
        for entry in run.facts.during(CsoBilateral, month)
        if not run.portfolio and None in (entry.fact.from_resource, entry.fact.to_resource)
    ]
    if gaps:
        raise GapError(gaps)


def refuse_demand_resources(run: Run, month: Month) -> None:
    demand = for_suppliers(run, month, lambda s: s if s.type in DEMAND_TYPES and s.cso_mw.value > 0 else None)
    if demand:
        what = f"resources: {_NOT_BUILT} the variances of demand resources (III.13.7.2.7.5), such as"
        raise GapError(Gap(what, f"{found.resource} ({found.type})") for found in demand)


def era_warnings(month: Month) -> list[str]:
    if month < _FIRST_OBLIGATION_MONTH:
        return [
            f"The Forward Capacity Market began in {_FIRST_OBLIGATION_MONTH}; earlier rules are not built in."
        ]
    if not built_in_rules().at("penalty.enabled", month.first_day).value:
        return [
            "Pay-for-Performance had replaced availability penalties by then. This version lacks its rules, "
            "so the statement has no performance payments."
        ]
    return []
