"""The findings on an import's rows, and on months that are to be issued."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from functools import cache

from events.base import ALL_MONTHS, Fact
from events.calendar import Month
from events.record import Event
from events.tables import MARKET_OF_TABLE
from ledger.store.drafts import Draft, as_if_appended
from ledger.store.log import Log
from ledger.views.findings import a_few_of_each
from ledger.views.view import View
from projections.core.cautions import by_month
from projections.core.facts import Facts
from projections.core.market import Market
from projections.core.missing import MissingDataError
from projections.core.report import Report, Row
from projections.core.run import Run
from projections.core.statement import warnings_of
from projections.markets import market_named

# An import of many years is checked in its latest months. The others are checked when they are settled.
_LATEST_MONTHS = 24


def findings_on(log: Log, position: int, drafts: list[Draft]) -> list[str]:
    """Those that doubt any of these rows, as the ledger would stand with them."""
    pending = as_if_appended(drafts, position)

    @cache
    def is_stored(model: type[Fact]) -> bool:
        """Most tables are empty, and asking once saves asking for each month."""
        return bool(position) and log.has_body(model.table)

    def stored(model: type[Fact], first: Month, last: Month) -> list[Event]:
        return log.bearing_on(model, first, last, position) if is_stored(model) else []

    found = []
    for name in sorted({MARKET_OF_TABLE[event.kind] for event in pending}):
        market = market_named(name)
        # The ledger may be a part of the market so far, even if it is to hold all of it.
        run = Run(Facts(stored).followed_by(pending), market.rule_book.built_in, portfolio=True)
        events = (event for event in pending if MARKET_OF_TABLE[event.kind] == name)
        on_these = {
            month: a_few_of_each(
                own
                for own in market.check_facts(run, month)
                if any((row.position or 0) > position for row in own.rows)
            )
            for month in _months_to_check(market, run, events)
        }
        found += [f"Finding for {text}" for text in by_month(on_these)]
    return found


def _months_to_check(market: Market, run: Run, events: Iterable[Event]) -> list[Month]:
    covered = cache(lambda: market.months_covered(run))
    by_table: dict[str, set[Month]] = defaultdict(set)
    for table, first, last in {(event.kind, event.first_month, event.last_month) for event in events}:
        if span := market.months_checked(table, Month(first), Month(last)):
            if span[1] == ALL_MONTHS[1]:
                by_table[table].update(month for month in covered() if month >= span[0])
            else:
                by_table[table].update(max(span[0], span[1].plus(1 - _LATEST_MONTHS)).through(span[1]))
    return sorted({month for own in by_table.values() for month in sorted(own)[-_LATEST_MONTHS:]})


def findings_report(view: View, months: list[Month]) -> Report:
    """A month that lacks data is still checked, but cannot pass."""
    rows: list[Row] = []
    for month in months:
        statement = None
        with suppress(MissingDataError):
            (statement,) = view.statements([month])
        for found in view.findings(month, statement):
            row = found.rows[0] if found.rows else None
            place = (row.file, row.row, row.position) if row else (None, None, None)
            rows.append((month, found.id, found.removesuffix(f" [{found.id}]"), *place))
    try:
        others = (*warnings_of(view.statements(months)), *view.basis_warnings())
    except MissingDataError as error:
        if not rows:
            raise MissingDataError(
                f"No finding so far, but not all could be checked. {error.summary}", error.problems
            ) from None
        others = (f"Not all could be checked. {error}",)
    return Report(("month", "id", "finding", "file", "row", "position"), rows, others)
