"""The ledger at one position under one rule set: what settle, show, explain and replay read."""

from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches

from events.calendar import Month, describe_months, parse_months
from events.errors import InputError
from ledger.reports.statements import changes_report, lines_report
from projections.core.derivation import Derivation, derive
from projections.core.facts import Facts
from projections.core.missing import GapError, MissingDataError, each
from projections.core.report import Report
from projections.core.rules import Rules
from projections.core.run import Run
from projections.core.statement import Line, Statement, warnings_of
from projections.isone.determinants import DETERMINANTS
from projections.isone.rules import built_in_rules
from projections.isone.settlement import settle


def months_in(text: str) -> list[Month]:
    try:
        return parse_months(str(text))
    except ValueError as error:
        raise InputError(f"Cannot read the months {str(text)!r}: {error}.") from None


def one_month(text: str) -> Month:
    month, *others = months_in(text)
    if others:
        raise InputError(f"Expected one month, such as {month}; found {text!r}.")
    return month


@contextmanager
def _listing_gaps(verb: str, months: list[Month]) -> Iterator[None]:
    try:
        yield
    except GapError as error:
        raise MissingDataError(f"Cannot {verb} {describe_months(months)}:", error.problems()) from None


class View:
    def __init__(self, facts: Facts, rules: Rules) -> None:
        self._run = Run(facts, rules)

    def statements(self, months: list[Month]) -> list[Statement]:
        with _listing_gaps("settle", months):
            return each(lambda month: settle(self._run, month), months)

    def settle(self, months: str, participant: str | None = None) -> Report:
        statements = self.statements(months_in(months))
        _check_participant(statements, participant)
        return lines_report(statements, participant, self._warnings(warnings_of(statements)))

    def show(self, determinant: str, months: str) -> Report:
        if determinant not in DETERMINANTS:
            raise InputError(f"Cannot show {determinant!r}: expected one of {', '.join(DETERMINANTS)}.")
        wanted = months_in(months)
        with _listing_gaps(f"show {determinant} for", wanted):
            report = DETERMINANTS[determinant](self._run, wanted)
        return Report(report.columns, report.rows, self._warnings(report.warnings))

    def replay(self, months: str, participant: str | None = None) -> Report:
        wanted = months_in(months)
        in_force = Run(self._run.facts, built_in_rules())
        with _listing_gaps("replay", wanted):
            baseline, revised = each(
                lambda run: each(lambda month: settle(run, month), wanted), (in_force, self._run)
            )
        _check_participant([*baseline, *revised], participant)
        warnings = self._warnings(warnings_of([*baseline, *revised]))
        if not self._run.rules.revisions:
            warnings += ("No rule is revised, so nothing changes. Give --set KEY=VALUE or --rules FILE.",)
        return changes_report(baseline, revised, participant, warnings)

    def explain(
        self, month: str, code: str, subject: str, participant: str | None = None
    ) -> tuple[Line, Derivation, tuple[str, ...]]:
        (statement,) = self.statements([one_month(month)])
        line = _find_line(statement, code, subject, participant)
        return line, derive(line.amount), self._warnings(warnings_of([statement]))

    def _warnings(self, warnings: tuple[str, ...]) -> tuple[str, ...]:
        unread = (
            f"{s} ({s.revised_by}) was never read, so it changed nothing."
            for s in self._run.unread_revisions()
        )
        return (*warnings, *unread)


def _some(wanted: str, known: set[str]) -> str:
    if len(known) <= 12:
        return f"Expected one of {', '.join(sorted(known))}."
    close = get_close_matches(wanted, sorted(known), n=5, cutoff=0)
    return f"Of {len(known):,}, the closest are {', '.join(close)}."


def _check_participant(statements: list[Statement], participant: str | None) -> None:
    known = {line.participant for statement in statements for line in statement.lines}
    if participant is not None and participant not in known:
        months = describe_months([statement.month for statement in statements])
        raise InputError(f"{participant!r} has no lines in {months}. {_some(participant, known)}")


def _find_line(statement: Statement, code: str, subject: str, participant: str | None) -> Line:
    lines, where = list(statement.lines), str(statement.month)
    for field, wanted in (("code", code), ("subject", subject), ("participant", participant)):
        if wanted is not None:
            known = {getattr(line, field) for line in lines}
            if wanted not in known:
                raise InputError(f"No line of {where} has the {field} {wanted!r}. {_some(wanted, known)}")
            lines, where = [line for line in lines if getattr(line, field) == wanted], f"{where} {wanted}"
    lines = [line for line in lines if line.amount.value] or lines
    if len(lines) > 1:
        sharers = ", ".join(line.participant for line in lines)
        raise InputError(
            f"Several participants have a line {where}. Choose one with --participant: {sharers}."
        )
    return lines[0]
