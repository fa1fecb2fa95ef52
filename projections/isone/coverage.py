"""The edge of what the ledger can settle. It refuses or warns there, and never settles around it."""

from events.calendar import Month
from events.isone import (
    CsoBilateral,
    Curtailment,
    DemandAudit,
    DemandValue,
    Outage,
    ReconfigurationTransaction,
    Resource,
    ResponseComponent,
    SupplementalBilateral,
)
from projections.core.facts import Entry
from projections.core.missing import Gap, GapError
from projections.core.run import Run

_FIRST_OBLIGATION_MONTH = Month("2010-06")
_LAST_OBLIGATION_MONTH = Month("2028-05")


def check_bilaterals(run: Run, month: Month) -> None:
    trades: list[Entry[CsoBilateral] | Entry[SupplementalBilateral] | Entry[ReconfigurationTransaction]] = [
        *run.facts.during(CsoBilateral, month),
        *run.facts.during(SupplementalBilateral, month),
        *run.facts.during(ReconfigurationTransaction, month),
    ]
    one_sided = [trade.fact for trade in trades if None in (trade.fact.from_resource, trade.fact.to_resource)]
    if one_sided and not run.portfolio:
        what = "{}: a whole market needs both resources; use --portfolio, or fill in"
        raise GapError(Gap(what.format(trade.table), trade.id) for trade in one_sided)


def check_names(run: Run, month: Month) -> None:
    """Rows that are looked up by a resource or a component, and would be lost in silence if misspelt."""
    rows: list[Outage | DemandValue | DemandAudit | ResponseComponent] = [
        *(entry.fact for entry in run.facts.during(Outage, month) if len(set(entry.fact.months())) > 1),
        *(entry.fact for entry in run.facts.during(DemandValue, month)),
        *(entry.fact for entry in run.facts.during(DemandAudit, month)),
        *(entry.fact for entry in run.facts.during(ResponseComponent, month)),
    ]
    resources = {entry.fact.resource for entry in run.facts.ever(Resource)} if rows else set()
    gaps = {
        Gap(f"resources: supply a row for these, which {row.table} name", row.resource)
        for row in rows
        if row.resource not in resources
    }
    curtailed = {entry.fact.component for entry in run.facts.during(Curtailment, month)}
    for name in curtailed - {entry.fact.id for entry in run.facts.ever(ResponseComponent)}:
        gaps.add(Gap("response_components: supply a row for these, which curtailments name", name))
    if gaps:
        raise GapError(gaps)


def era_warnings(month: Month) -> list[str]:
    if month < _FIRST_OBLIGATION_MONTH:
        return [
            f"The Forward Capacity Market began in {_FIRST_OBLIGATION_MONTH}; earlier rules are not built in."
        ]
    if month > _LAST_OBLIGATION_MONTH:
        return [
            f"The Forward Capacity Market ends with {_LAST_OBLIGATION_MONTH}, and the market's rules changed "
            "after it. The new ones are not built in, so these lines follow the old ones."
        ]
    return []
