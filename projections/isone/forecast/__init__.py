"""What a forecast of New England carries forward."""

from collections.abc import Iterator

from events.calendar import Month, Period
from events.isone import CostIndex, Ctr, Hqicc, Obligation, PublishedFigure, SelfSupplyCredit
from projections.core.carrying import Carried, Outlook, lapsed, moved
from projections.core.cautions import Caution
from projections.core.run import Run
from projections.isone.checks.parties import owner_of
from projections.isone.forecast.demand import demand_values
from projections.isone.forecast.loads import load_left_off, network_loads, peak_contributions
from projections.isone.forecast.per import monthly_rents
from projections.isone.forecast.published import has_auction, published_figures
from projections.isone.warnings import portfolio_doubt


def _cost_indices(run: Run, period: Period) -> Iterator[Carried]:
    if known := run.facts.ever(CostIndex):
        latest = max(known, key=lambda entry: entry.fact.year)
        for year in range(latest.fact.year + 1, period.first_month.year + 1):
            yield moved(latest, latest.fact.year, year=year)


def _ended(run: Run, month: Month) -> Iterator[Caution]:
    def owners(resource: str, then: Month) -> list[str]:
        return list(filter(None, [owner_of(run, then, resource)]))

    yield from lapsed(run, month, Obligation, "resource", owners)
    for model in (Hqicc, SelfSupplyCredit, Ctr):
        yield from lapsed(run, month, model, "participant")


def _portfolio_doubt(run: Run, month: Month) -> list[Caution]:
    """Published figures give a portfolio away, and the months ahead have none."""
    published = (entry.fact for entry in run.facts.ever(PublishedFigure))
    sized = [own.month for own in published if own.name == "peak_contribution" and own.month <= month]
    return portfolio_doubt(run, max(sized)) if sized else []


OUTLOOK = Outlook(
    carriers=(
        published_figures,
        peak_contributions,
        network_loads,
        monthly_rents,
        demand_values,
        _cost_indices,
    ),
    warnings=(_ended, load_left_off, _portfolio_doubt),
    never_assumed="scarcity, shortage or failure to cover",
    has_auction=has_auction,
)
