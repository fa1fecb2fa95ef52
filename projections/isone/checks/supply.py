"""MW of supply that no resource could have, or that contradict what else is known of it."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from events.calendar import Month
from events.isone import (
    CsoBilateral,
    EnergyEfficiency,
    Export,
    FailureToCover,
    Obligation,
    ReconfigurationTransaction,
)
from projections.core.cautions import Caution
from projections.core.checks import Check, as_kw, finding, limit, spelt, too_many_mw
from projections.core.facts import Entry
from projections.core.money import EXACT, add_up
from projections.core.run import Run
from projections.isone.checks.parties import largest_mw, owner_of, peak_mw
from projections.isone.portfolio.zone_figures import looks_like_portfolio
from projections.isone.supply.suppliers import holdings, registry


def _rows(run: Run, month: Month) -> list[Entry[Any]]:
    return [
        *run.facts.during(Obligation, month),
        *run.facts.during(CsoBilateral, month),
        *run.facts.during(ReconfigurationTransaction, month),
        *run.facts.during(FailureToCover, month),
        *run.facts.during(EnergyEfficiency, month),
        *run.facts.during(Export, month),
    ]


def _sizes(run: Run, month: Month) -> Iterator[Caution]:
    def owner(fact: Any) -> str | None:
        return owner_of(run, month, getattr(fact, "resource", None))

    most = largest_mw(run, month)
    return too_many_mw("resource-mw", _rows(run, month), ("mw",), most, "any resource has", owner)


def capability(run: Run, month: Month, resource: str) -> Decimal | None:
    entry = registry(run, month).get(resource)
    if entry is None:
        return None
    # An intermittent resource qualifies on a fraction of what it can give.
    qualified_mw = None if entry.fact.type.startswith("intermittent") else entry.fact.qualified_capacity_mw
    return max(filter(None, (entry.fact.cnr_capability_mw, qualified_mw)), default=None)


def _beyond_capability(run: Run, month: Month) -> Iterator[Caution]:
    factor, most = limit(run, month, "capability_factor"), largest_mw(run, month)
    for name, held in holdings(run, month).items():
        if able_mw := capability(run, month, name):
            cso_mw, largest = (
                add_up(part.mw.value for part in held),
                max(held, key=lambda part: part.mw.value),
            )
            if cso_mw > EXACT.multiply(able_mw, factor) and largest.mw.value <= most:
                text = (
                    f"it brings the CSO of {name} to {spelt(cso_mw)} MW, though resources gives it only "
                    f"{spelt(able_mw)} MW. {as_kw(largest.mw.value)}"
                )
                yield finding(
                    "resource-mw",
                    text,
                    largest.entry,
                    registry(run, month)[name],
                    owner=owner_of(run, month, name),
                )


def _beyond_the_cso(run: Run, month: Month) -> Iterator[Caution]:
    factor, most = limit(run, month, "size_factor"), largest_mw(run, month)
    parts: list[Entry[Any]] = [
        *run.facts.during(FailureToCover, month),
        *run.facts.during(EnergyEfficiency, month),
    ]
    for entry in parts:
        fact = entry.fact
        taken_mw = add_up(
            max(part.mw.value, Decimal(0)) for part in holdings(run, month).get(fact.resource, ())
        )
        if taken_mw and EXACT.multiply(taken_mw, factor) < fact.mw <= most:
            text = f"mw is {spelt(fact.mw)}, though the CSO is at most {spelt(taken_mw)} MW. {as_kw(fact.mw)}"
            yield finding("resource-mw", text, entry, owner=owner_of(run, month, fact.resource))


def _beyond_the_load(run: Run, month: Month) -> Iterator[Caution]:
    """A whole market buys a little more than its peak."""
    held = [entry for entry in run.facts.during(Obligation, month) if entry.fact.mw > 0]
    load_mw = peak_mw(run, month)
    if run.portfolio or not held or not load_mw:
        return
    cso_mw, largest = add_up(entry.fact.mw for entry in held), max(held, key=lambda entry: entry.fact.mw)
    is_found = largest.fact.mw > largest_mw(run, month)
    if (
        cso_mw > EXACT.multiply(load_mw, limit(run, month, "supply_to_peak_factor"))
        and not is_found
        and not looks_like_portfolio(run, month)
    ):
        text = (
            f"its {spelt(largest.fact.mw)} MW bring the market to {spelt(cso_mw)} MW, against a peak of "
            f"{spelt(load_mw)} MW. {as_kw(largest.fact.mw)} If the ledger is one company's, use --portfolio."
        )
        yield finding("resource-mw", text, largest)


CHECKS: tuple[Check, ...] = (_sizes, _beyond_capability, _beyond_the_cso, _beyond_the_load)
