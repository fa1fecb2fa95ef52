"""Intermittent resources' extra winter MW (III.13.7.5.1.1.6)."""

from events.calendar import Month
from events.isone import Obligation
from events.isone.fields import is_summer
from projections.core.facts import Entry
from projections.core.missing import Gap, GapError
from projections.core.run import Run, once
from projections.core.terms import Term
from projections.isone.supply.suppliers import Supplier, suppliers


@once
def seasonal_obligations(run: Run, month: Month) -> list[tuple[Supplier, Term, Entry[Obligation]]]:
    found = [
        (resource, mw, entry)
        for resource in suppliers(run, month)
        for source in ("fca", "substitution")
        for mw, entry in resource.obligations(source)
        if entry.fact.seasonal
    ]
    what = "obligations: seasonal MW are an intermittent resource's, from October to May; correct"
    if gaps := [
        Gap(what, entry.fact.id)
        for resource, _, entry in found
        if is_summer(month) or not resource.type.startswith("intermittent")
    ]:
        raise GapError(gaps)
    return found
