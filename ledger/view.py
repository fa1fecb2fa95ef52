"""The ledger at one position under one rule set: what settle, show, explain and replay read."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches

from events import AuctionParameters
from events.calendar import Month, Period, describe_months, parse_months, parse_periods
from events.errors import InputError
from ledger.reports.statements import amounts, changes_report, lines_report
from ledger.store.log import Log
from projections.core.derivation import Derivation, derive, derive_privately
from projections.core.missing import GapError, MissingDataError, each
from projections.core.report import Report
from projections.core.rules import Rules, Setting
from projections.core.run import Run
from projections.core.statement import Line, Statement, warnings_of
from projections.isone.auction.awards import doubts, warnings_on
from projections.isone.auction.reclear import auction_periods, recleared
from projections.isone.auction.records import Record, records
from projections.isone.auction.reports import AUCTION_TABLES, auction_quantity, auction_table
from projections.isone.rules import built_in_rules
from projections.isone.settlement import months_covered, settle
from projections.isone.show import DETERMINANTS
from projections.isone.zone_figures import differences_from_published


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


def periods_in(text: str) -> list[Period]:
    try:
        return parse_periods(str(text))
    except ValueError as error:
        raise InputError(f"Cannot read the periods {str(text)!r}: {error}.") from None


def one_period(text: str) -> Period:
    period, *others = periods_in(text)
    if others:
        raise InputError(f"Expected one period, such as {period}; found {text!r}.")
    return period


@contextmanager
def _listing_gaps(verb: str, months: list[Month] | str) -> Iterator[None]:
    try:
        yield
    except GapError as error:
        when = months if isinstance(months, str) else describe_months(months)
        raise MissingDataError(f"Cannot {verb} {when}:", error.problems()) from None


@dataclass(frozen=True)
class Basis:
    """All that a result depends on."""

    position: int
    rules: Rules
    portfolio: bool = False

    def identity(self) -> Hashable:
        return self.position, self.rules.built_in, self.rules.revisions, self.portfolio


class View:
    def __init__(self, log: Log, basis: Basis) -> None:
        self._run = Run(log.facts(basis.position), basis.rules, basis.portfolio)

    def months_covered(self) -> list[Month]:
        return months_covered(self._run)

    def statements(self, months: list[Month]) -> list[Statement]:
        with _listing_gaps("settle", months):
            return each(lambda month: settle(self._run, month), months)

    def settle(self, months: str, participant: str | None = None) -> Report:
        statements = self.statements(months_in(months))
        check_participant(_participants(statements), participant, months)
        return lines_report(amounts(statements), participant, self.warnings(statements))

    def show(self, determinant: str, months: str) -> Report:
        if determinant in AUCTION_TABLES:
            with _listing_gaps("clear", months):
                report = auction_table(self._run, determinant, periods_in(months))
            return Report(report.columns, report.rows, (*report.warnings, *self.unread_warnings()))
        if determinant not in DETERMINANTS:
            raise InputError(
                f"Cannot show {determinant!r}: expected one of {', '.join((*DETERMINANTS, *AUCTION_TABLES))}."
            )
        wanted = months_in(months)
        with _listing_gaps(f"show {determinant} for", wanted):
            report = DETERMINANTS[determinant](self._run, wanted)
        return Report(report.columns, report.rows, (*report.warnings, *self.unread_warnings()))

    def replay(self, months: str, participant: str | None = None, reclear: bool = False) -> Report:
        wanted, run, noted = months_in(months), self._run, list[str]()
        with _listing_gaps("replay", wanted):
            if reclear:
                periods = auction_periods(run, wanted)
                noted = [f"{period}: {warning}" for period in periods for warning in warnings_on(run, period)]
                run = run.on(recleared(run, periods))
            runs = Run(self._run.facts, built_in_rules(), run.portfolio), run
            baseline, revised = each(lambda run: each(lambda month: settle(run, month), wanted), runs)
        check_participant(_participants([*baseline, *revised]), participant, months)
        warnings = (*noted, *self.warnings([*baseline, *revised]))
        if not self._run.rules.revisions and not reclear:
            warnings += ("No rule is revised, so nothing changes. Give --set KEY=VALUE or --rules FILE.",)
        return changes_report(amounts(baseline), amounts(revised), participant, warnings)

    def explain(
        self, month: Month, code: str, subject: str, participant: str | None
    ) -> tuple[Line, Derivation]:
        (statement,) = self.statements([month])
        line = _find_line(statement, code, subject, participant)
        return line, derive(line.amount, f"{line.participant}, {line.subject}, {month}")

    def explain_auction(self, period: str, code: str, subject: str) -> tuple[Derivation, tuple[str, ...]]:
        with _listing_gaps("clear", period):
            root = auction_quantity(self._run, one_period(period), code, subject)
            noted = [] if code == "carried_forward" else warnings_on(self._run, one_period(period))
        return derive(root), (*noted, *self.unread_warnings())

    def auction_records(self, period: Period) -> tuple[list[Record], list[str]]:
        """The facts to record, and the reasons to doubt them."""
        with _listing_gaps("clear", period):
            return records(self._run, period), [*doubts(self._run, period), *self.unread_warnings()]

    def auction_periods(self) -> list[Period]:
        return sorted({entry.fact.period for entry in self._run.facts.ever(AuctionParameters)})

    def own_derivations(self, month: Month, participant: str) -> list[tuple[Line, Derivation]]:
        """A participant's lines, explained without any other's own figures."""
        (statement,) = self.statements([month])
        lines = [line for line in statement.lines if line.participant == participant and line.amount.value]
        return list(zip(lines, derive_privately(line.amount for line in lines), strict=True))

    def differences_from_published(self, months: list[Month]) -> list[str]:
        with _listing_gaps("settle", months):
            found = each(lambda month: differences_from_published(self._run, month), months)
        return list(dict.fromkeys(difference for own in found for difference in own))

    def warnings(self, statements: list[Statement]) -> tuple[str, ...]:
        return (*warnings_of(statements), *self.unread_warnings())

    def unread_warnings(self) -> list[str]:
        return [
            f"{s} ({s.revised_by}) was never read, so it changed nothing{_when_read(s)}."
            for s in self._run.unread_revisions()
        ]


def _when_read(setting: Setting) -> str:
    if setting.key.startswith(("auction.", "apr.")):
        return " (an auction reads its rules on its period's first day, and in a replay only with --reclear)"
    return " (a month's parameters are read on its first day)" if setting.first.day > 1 else ""


def _some(wanted: str, known: set[str]) -> str:
    if not known:
        return "There are none."
    if len(known) <= 12:
        return f"Expected one of {', '.join(sorted(known))}."
    close = get_close_matches(wanted, sorted(known), n=5, cutoff=0)
    return f"Of {len(known):,}, the closest are {', '.join(close)}."


def _participants(statements: list[Statement]) -> set[str]:
    return {line.participant for statement in statements for line in statement.lines}


def check_participant(known: set[str], participant: str | None, months: str) -> None:
    if participant is not None and participant not in known:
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
