"""Names and ids that may be one, spelt in two ways; and rows that their reader doubted."""

from collections.abc import Iterator

from events.base import Fact
from events.calendar import Month
from events.isone import (
    CsoBilateral,
    Ctr,
    Export,
    Hqicc,
    LoadBilateral,
    NetworkLoad,
    Obligation,
    PeakAdjustment,
    PeakContribution,
    ReconfigurationTransaction,
    ReliabilityAgreement,
    SelfSupplyCredit,
)
from events.tables import TABLES_BY_MARKET
from projections.core.cautions import Caution
from projections.core.checks import Check, doubted_rows, repeated_rows, similar_names
from projections.core.run import Run
from projections.isone.checks.parties import load_servers, resource_owners
from projections.isone.supply.suppliers import registry

_WITH_IDS: tuple[type[Fact], ...] = (
    Obligation,
    CsoBilateral,
    ReconfigurationTransaction,
    ReliabilityAgreement,
    Export,
    Hqicc,
    LoadBilateral,
    SelfSupplyCredit,
    Ctr,
)
_AT_THE_PEAK = (PeakContribution, PeakAdjustment)


def _names(run: Run, month: Month) -> Iterator[Caution]:
    wires = {entry.fact.participant: entry for entry in run.facts.during(NetworkLoad, month)}
    named = wires | resource_owners(run, month) | load_servers(run, month, None)
    yield from similar_names("participant", named)
    yield from similar_names("resource", registry(run, month))


def _is_award(fact: Fact) -> bool:
    """Two equal trades are common, but not two equal awards to one resource."""
    return isinstance(fact, Obligation) and fact.source == "fca"


def _ids(run: Run, month: Month) -> Iterator[Caution]:
    for model in _WITH_IDS:
        yield from repeated_rows(run.facts.during(model, month), _is_award)


def _readings(run: Run, month: Month) -> Iterator[Caution]:
    year = month.period.first_month.year
    for peak_year in (year - 2, year - 1):
        yield from doubted_rows(run, Month(f"{peak_year}-01"), _AT_THE_PEAK)
    yield from doubted_rows(
        run, month, (model for model in TABLES_BY_MARKET["isone"].values() if model not in _AT_THE_PEAK)
    )


CHECKS: tuple[Check, ...] = (_names, _ids, _readings)
