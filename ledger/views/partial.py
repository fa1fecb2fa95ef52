"""As much of a month as can be computed."""

from collections import defaultdict

from events.calendar import Month
from events.errors import first_few
from projections.core.cautions import cautions
from projections.core.checks import all_of
from projections.core.market import Market
from projections.core.missing import Gap, GapError
from projections.core.run import Run
from projections.core.statement import Line, Statement, statement_of


def partial_statement(market: Market, run: Run, month: Month, participant: str | None) -> Statement:
    """The whole statement if there is one. Otherwise its warnings list the lines that are left out,
    or those of them that can be the participant's."""
    try:
        return market.settle(run, month)
    except GapError as error:
        if market.parts is None:
            raise
        gaps = error.gaps
    try:
        parts = market.parts(run, month)
    except GapError:
        raise GapError(gaps) from None
    lines: list[Line] = []
    left_out: dict[str, list[str]] = defaultdict(list)
    own_gaps: set[Gap] = set()
    for part in parts:
        try:
            lines += filter(None, part.compute())
        except GapError as error:
            if participant is None or part.holders is None or participant in part.holders:
                left_out[part.what].append(part.subject)
                own_gaps.update(error.gaps)
    if not any(line.amount.sign for line in lines):
        raise GapError(gaps)
    if participant is not None:
        gaps = (*own_gaps, *(gap for gap in gaps if own_gaps and gap.is_likely))
    said = [
        *(f"Not computed: {what}{_of(subjects)}." for what, subjects in left_out.items()),
        *(f"For the rest: {problem}" for problem in GapError(gaps).problems()),
        "This is a part of the month. Its totals are not final, and it cannot be issued.",
    ]
    warnings = all_of(run, month, market.warnings_on(lines))
    return statement_of(month, lines, [*warnings, *cautions("partial", said)])


def _of(subjects: list[str]) -> str:
    named = first_few([subject for subject in subjects if subject])
    return f" for {', '.join(named)}" if named else ""
