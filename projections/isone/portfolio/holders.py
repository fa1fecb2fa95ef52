"""Whose a portfolio is. Its trades name other participants too, and their lines would be incomplete."""

from events.calendar import Month
from events.isone import (
    Ctr,
    DailyPeakContribution,
    Hqicc,
    LoadBilateral,
    NetworkLoad,
    PeakContribution,
    Resource,
    SelfSupplyCredit,
)
from projections.core.run import Run, once


@once
def _holders(run: Run) -> set[str]:
    """Those who hold anything but a load bilateral; failing that, those who are party to every one."""
    owners = {
        entry.fact.participant
        for entries in (
            run.facts.ever(Resource),
            run.facts.ever(PeakContribution),
            run.facts.ever(DailyPeakContribution),
            run.facts.ever(Hqicc),
            run.facts.ever(Ctr),
            run.facts.ever(NetworkLoad),
            run.facts.ever(SelfSupplyCredit),
        )
        for entry in entries
    }
    if owners:
        return owners
    sides = [{e.fact.from_participant, e.fact.to_participant} for e in run.facts.ever(LoadBilateral)]
    return set.intersection(*sides) or set.union(*sides) if sides else set()


def is_settled(run: Run, participant: str) -> bool:
    return not run.portfolio or participant in _holders(run)


def two_sided_trades(run: Run, month: Month) -> list[str]:
    trades = (entry.fact for entry in run.facts.during(LoadBilateral, month))
    only_trades = (
        not run.facts.ever(Resource)
        and not run.facts.ever(PeakContribution)
        and not run.facts.ever(DailyPeakContribution)
    )
    if only_trades and any(
        {trade.from_participant, trade.to_participant} <= _holders(run) for trade in trades
    ):
        return [
            "Both sides of a load bilateral are settled, since nothing shows which is yours. "
            "Give yourself a row in peak_contributions, of 0 MW."
        ]
    return []
