"""As much of a month as can be computed."""

from collections import defaultdict

from events.calendar import Month
from events.errors import first_few
from projections.core.cautions import caution
from projections.core.market import Market
from projections.core.missing import GapError
from projections.core.run import Run
from projections.core.statement import Line, Statement, statement_of


def partial_statement(market: Market, run: Run, month: Month) -> Statement:
    """The whole statement if there is one. Otherwise its warnings list the lines that are left out."""
    try:
        return market.settle(run, month)
    except GapError as error:
        if market.parts is None:
            raise
        gaps, problems = error.gaps, error.problems()
    try:
        parts = market.parts(run, month)
    except GapError:
        raise GapError(gaps) from None
    lines: list[Line] = []
    left_out: dict[str, list[str]] = defaultdict(list)
    for part in parts:
        try:
            lines += filter(None, part.compute())
        except GapError:
            left_out[part.what].append(part.subject)
    if not any(line.amount.sign for line in lines):
        raise GapError(gaps)
    said = [
        *(f"Not computed: {what}{_of(subjects)}." for what, subjects in left_out.items()),
        *(f"For the rest: {problem}" for problem in problems),
        "This is a part of the month. Its totals are not final, and it cannot be issued.",
    ]
    return statement_of(
        month, lines, [*market.warnings_on(run, month, lines), *(caution("partial", text) for text in said)]
    )


def _of(subjects: list[str]) -> str:
    named = first_few([subject for subject in subjects if subject])
    return f" for {', '.join(named)}" if named else ""
