"""Failure to cover charges. Their MW and rates are inputs, since we lack the text of III.13.3.4."""

from events.calendar import Month
from events.isone import FailureToCover
from projections.core.facts import Entry
from projections.core.missing import each
from projections.core.run import Run, once
from projections.core.statement import Line
from projections.core.terms import Quantity
from projections.core.units import KW_PER_MW
from projections.isone.codes import FAILURE_TO_COVER
from projections.isone.supply.suppliers import Supplier, registered


@once
def failure_charges(run: Run, month: Month) -> dict[Supplier, Quantity]:
    """Unrounded, and positive."""

    def charge(entry: Entry[FailureToCover]) -> tuple[Supplier, Quantity]:
        resource = registered(run, month, entry.fact.resource)
        mw = entry.number("mw", "MW not covered", resource.about)
        amount = mw * entry.number("rate", "Failure to cover rate", resource.about) * KW_PER_MW
        return resource, amount.named(
            "Charge for MW not covered", "$", FAILURE_TO_COVER.section, resource.about
        )

    return dict(each(charge, run.facts.during(FailureToCover, month)))


def failure_lines(run: Run, month: Month) -> list[Line]:
    return [
        resource.post(FAILURE_TO_COVER, -amount) for resource, amount in failure_charges(run, month).items()
    ]
