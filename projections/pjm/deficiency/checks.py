"""Slips in the figures behind the daily charges. Too large a position or result would hide a charge."""

from collections.abc import Iterator
from typing import Any

from events.calendar import Month
from events.pjm import PjmPosition, PjmReplacement, PjmTest
from projections.core.cautions import Caution
from projections.core.checks import as_kw, finding, limit, spelt, too_many_mw
from projections.core.facts import Entry
from projections.core.money import EXACT, add_up
from projections.core.run import Run
from projections.pjm.supply.committed import commitment_runs, holdings
from projections.pjm.tables import rows


def deficiency_findings(run: Run, month: Month) -> Iterator[Caution]:
    most = limit(run, month, "largest_resource_mw")
    replaced = run.facts.during(PjmReplacement, month)
    yield from too_many_mw(
        "resource-mw", replaced, ("mw",), most, "any resource has", lambda fact: fact.seller
    )
    figures: list[tuple[Entry[Any], str]] = [
        *((own, "icap_mw") for own in run.facts.during(PjmPosition, month)),
        *(
            (own, column)
            for own in rows(run, PjmTest, month.period)
            for column in ("tested_mw", "shortfall_mw")
        ),
    ]
    for entry, column in figures:
        mw, held = getattr(entry.fact, column), holdings(run, month.period).get(entry.fact.resource)
        # No test falls short by more than was committed, however small the resource.
        is_shortfall = column == "shortfall_mw" and (mw or 0) > 0
        if not mw or not held or (mw.copy_abs() <= most and not is_shortfall):
            continue
        # One row of a whole market may stand for many resources.
        committed = add_up(max(own.value for _, own in commitment_runs(run, holding)) for holding in held)
        factor = limit(
            run, month, "capability_factor" if is_shortfall and entry.fact.test == "load" else "size_factor"
        )
        if mw.copy_abs() > EXACT.multiply(committed, factor):
            text = f"{column} is {spelt(mw)}, beside a commitment of {spelt(committed)} MW. {as_kw(mw)}"
            sellers = {holding.seller for holding in held}
            yield finding(
                "resource-mw", text, entry, owner=min(sellers) if len(sellers) == 1 else None, reach=sellers
            )
