"""What changed between two versions of a month, with the causes."""

from events.calendar import Month
from events.errors import InputError
from ledger.closing.causes import Cause, Side, find_causes
from ledger.closing.releases import why_not_restated
from ledger.closing.versions import Version
from ledger.reports.statements import amounts, changes_report
from ledger.store.log import Log
from ledger.views.view import Basis, View
from projections.core.report import Report, Row

_MOST_NUMBERS = 8


def sides(log: Log, month: Month, old: Version, new: Version | Basis) -> tuple[Side, Side]:
    before = Side(str(old), old.basis(), old.amounts(), not why_not_restated(old.entry))
    if isinstance(new, Version):
        after = Side(str(new), new.basis(), new.amounts(), not why_not_restated(new.entry))
    elif new.overlay:
        raise InputError("`diff` finds its causes in the log, so it takes no --with. `replay` does.")
    else:
        after = Side("now", new, amounts(View(log, new).statements([month])))
    return before, after


def diff(log: Log, month: Month, old: Version, new: Version | Basis, participant: str | None) -> Report:
    """The changed lines in `replay`'s columns, and then `causes`."""
    before, after = sides(log, month, old, new)
    changes = changes_report(before.amounts, after.amounts, participant)
    causes = find_causes(log, month, before, after, participant)
    rows: list[Row] = [
        (*row, [cause._asdict() for cause in causes[str(row[0]), str(row[1]), str(row[2]), str(row[3])]])
        for row in changes.rows
    ]
    return Report((*changes.columns, "causes"), rows, after.basis.caveats)


def causes_in(row: Row) -> list[Cause]:
    assert isinstance(row[-1], list)
    return [Cause(**cause) for cause in row[-1]]


def one_row_per_cause(changes: Report) -> Report:
    rows: list[Row] = [(*row[:-1], *cause) for row in changes.rows for cause in causes_in(row)]
    return Report((*changes.columns[:-1], *Cause._fields), rows)


def numbered(changes: Report) -> tuple[Report, Report]:
    """The lines, each with the numbers of its causes; and the causes, each once."""
    distinct = dict.fromkeys(cause for row in changes.rows for cause in causes_in(row))
    numbers = {cause: n for n, cause in enumerate(sorted(distinct, key=lambda cause: cause.position or 0), 1)}

    def listed(row: Row) -> str:
        own = [str(numbers[cause]) for cause in causes_in(row)]
        more = f" and {len(own) - _MOST_NUMBERS:,} more" if len(own) > _MOST_NUMBERS else ""
        return ", ".join(own[:_MOST_NUMBERS]) + more

    return (
        Report(changes.columns, [(*row[:-1], listed(row)) for row in changes.rows]),
        Report(("cause", *Cause._fields), [(number, *cause) for cause, number in numbers.items()]),
    )
