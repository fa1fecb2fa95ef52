"""Zone-wide figures that the ISO published."""

from events import PublishedFigure
from events.calendar import Month
from projections.core.facts import Entry
from projections.core.run import Run, once


@once
def _figures(run: Run, month: Month) -> dict[tuple[str, str], Entry[PublishedFigure]]:
    return {(entry.fact.zone, entry.fact.name): entry for entry in run.facts.during(PublishedFigure, month)}


def published(run: Run, month: Month, zone: str, name: str) -> Entry[PublishedFigure] | None:
    return _figures(run, month).get((zone, name))
