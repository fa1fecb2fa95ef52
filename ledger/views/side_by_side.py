"""The amounts under several rule sets, with a column for each."""

import os
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

from events.errors import InputError
from ledger.reports.formats import TOTAL
from ledger.reports.statements import LINE_COLUMNS, NIL, differing
from ledger.views.comparison import Grouping, group_of
from ledger.views.revised_rules import RuleFiles
from ledger.views.sweep import Outcomes, attributed
from ledger.views.view import Settled, check_participant
from projections.core.money import EXACT, add_up, rounded
from projections.core.report import Report, Row

_BASELINE = "baseline"


def column_names(files: RuleFiles) -> list[str]:
    """Each rule file as it was given."""
    given = [files] if isinstance(files, str) or not isinstance(files, Iterable) else list(files)
    names = [os.fspath(file) for file in given if isinstance(file, str | os.PathLike)]
    if not names or not all(names) or len(names) < len(given):
        raise InputError("--compare: expected rule files, or the names that `capledger rules` lists.")
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"--compare: expected each rule set once; found {name} again.")
        if name in (*LINE_COLUMNS, "zone", _BASELINE):
            raise InputError(
                f"--compare: the result has its own column {name}. Give a file of that name as ./{name}."
            )
    return names


def _lines(sides: list[Settled], participant: str | None) -> list[Row]:
    changed = {line for side in sides[1:] for line in differing(sides[0].amounts, side.amounts)}
    own = (line for line in sorted(changed) if participant in (None, line[1]))
    return [(*line, *(side.amounts.get(line, NIL) for side in sides)) for line in own]


def _sums(sides: list[Settled], participant: str | None, by: Grouping) -> list[Row]:
    """Of unchanged lines too, so that a participant's figure is its statement's."""
    sums: dict[str, list[Decimal]] = defaultdict(lambda: [NIL] * len(sides))
    for place, side in enumerate(sides):
        for line, amount in side.amounts.items():
            if participant in (None, line[1]):
                own = sums[group_of(line, by, sides[0], side)]
                own[place] = EXACT.add(own[place], amount)
    totals = (rounded(add_up(own[place] for own in sums.values())) for place in range(len(sides)))
    rows: list[Row] = [(name, *sums[name]) for name in sorted(sums)]
    return [*rows, (TOTAL, *totals)]


def side_by_side(outcomes: Outcomes, months: str, participant: str | None, by: Grouping | None) -> Report:
    """The lines that any of the rule sets changes, or the sums of all lines."""
    _, baseline = next(outcomes)
    revised = dict(outcomes)
    sides = [baseline, *revised.values()]
    check_participant({name for side in sides for name in side.participants}, participant, months)
    warnings = attributed({name: (*baseline.warnings, *own.warnings) for name, own in revised.items()})
    rows = _sums(sides, participant, by) if by else _lines(sides, participant)
    return Report((*([by] if by else LINE_COLUMNS), _BASELINE, *revised), rows, warnings, tuple(revised))
