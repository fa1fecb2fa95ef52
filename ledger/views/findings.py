"""The one finding that needs a clock, and keeping a long list of findings short."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, datetime

from events.calendar import Month, local_month
from projections.core.cautions import Caution, caution

_MOST_OF_A_KIND = 5


def not_begun(month: Month) -> list[Caution]:
    if month <= local_month(datetime.now(UTC)):
        return []
    return [caution("not-begun", "The month has not begun, so its facts cannot be final. Check the year.")]


def without_echoes(findings: list[Caution]) -> list[Caution]:
    """A slip whose row is already named would only be found again in the lines that it moves."""
    named = [found for found in findings if found.rows]
    return [
        found
        for found in findings
        if found.rows or not (found.owner and any(own.reaches(found.owner) for own in named))
    ]


def a_few_of_each(findings: Iterable[Caution]) -> list[Caution]:
    """A column in the wrong unit draws a finding on every row."""
    by_id = defaultdict(list)
    for found in findings:
        by_id[found.id].append(found)
    kept = []
    for id, own in by_id.items():
        kept += own[:_MOST_OF_A_KIND]
        if rest := own[_MOST_OF_A_KIND:]:
            is_everyone = any(found.reach is None for found in rest)
            reach = None if is_everyone else {name for found in rest for name in found.reach or ()}
            kept.append(
                caution(
                    id,
                    f"Further findings of this kind: {len(rest):,}. `capledger check` lists them all.",
                    reach,
                )
            )
    return kept
