"""The edge of what the ledger can settle. It refuses or warns there, and never settles around it."""

from events import CsoBilateral, SupplementalBilateral
from events.calendar import Month
from projections.core.facts import Entry
from projections.core.missing import Gap, GapError
from projections.core.run import Run
from projections.isone.rules import built_in_rules

_FIRST_OBLIGATION_MONTH = Month("2010-06")


def check_bilaterals(run: Run, month: Month) -> None:
    trades: list[Entry[CsoBilateral] | Entry[SupplementalBilateral]] = [
        *run.facts.during(CsoBilateral, month),
        *run.facts.during(SupplementalBilateral, month),
    ]
    one_sided = [trade.fact for trade in trades if None in (trade.fact.from_resource, trade.fact.to_resource)]
    if one_sided and not run.portfolio:
        what = "{}: a whole market needs both resources; use --portfolio, or fill in"
        raise GapError(Gap(what.format(trade.table), trade.id) for trade in one_sided)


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
