"""The assumed figures that a forecast's lines rest on, as a table and as warnings."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from events.calendar import Month, describe_months
from events.codec import describe_cells, key_cells
from projections.core.carrying import Carried
from projections.core.cautions import caution
from projections.core.report import TWELVE_PLACES, Report, Row, figure
from projections.core.terms import Quantity

_COLUMNS = (
    *("table", "key", "figure", "months", "value", "unit"),
    *("carried_from", "file", "sheet", "row", "position", "note"),
)


class Assumed(NamedTuple):
    # That of the lines which read it.
    month: Month
    leaf: Quantity
    row: Carried


def assumptions_report(assumed: Iterable[Assumed]) -> Report:
    """A monthly figure is listed with its own months, and a longer-lived one with those that read it."""
    runs: dict[tuple[Row, Row], set[Month]] = defaultdict(set)
    for month, leaf, (fact, source, since, note, _) in assumed:
        key = describe_cells({name: cell for name, cell in key_cells(fact).items() if name != "month"})
        cited, value = source.citation(), figure(leaf, TWELVE_PLACES)
        origin = str(since), cited.file, cited.sheet, cited.row, cited.position, note or None
        own = fact.months()[0] if fact.within_one_month else month
        runs[(fact.table, key, leaf.name), (value, leaf.unit, *origin)].add(own)
    in_order = sorted(runs.items(), key=lambda run: (run[0][0], min(run[1])))
    return Report(_COLUMNS, [(*what, describe_months([*when]), *rest) for (what, rest), when in in_order])


def _listed(names: dict[str, set[str]]) -> str:
    """By table, with the figures' names where a table holds several kinds."""
    return ", ".join(
        f"{table} ({', '.join(sorted(own))})" if own else table for table, own in sorted(names.items())
    )


def warnings_of(assumed: Iterable[Assumed]) -> dict[Month, list[str]]:
    """For each month, what kinds of figure are assumed, and why any is likely to be far off."""
    names: dict[Month, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    caveats: dict[Month, set[str]] = defaultdict(set)
    for month, _, row in assumed:
        names[month][row.fact.table].update(filter(None, [getattr(row.fact, "name", None)]))
        caveats[month].update(filter(None, [row.caveat]))
    return {
        month: [
            caution("assumed", f"These are carried forward from their latest values: {_listed(own)}."),
            *(
                caution("earlier-period", f"{why} Give your own with --with.")
                for why in sorted(caveats[month])
            ),
        ]
        for month, own in names.items()
    }
