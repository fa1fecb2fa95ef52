"""The ledger at one position under one rule set: what settle, show, explain and replay read."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Protocol

from events.calendar import Month, Period, describe_months
from events.errors import InputError, expected_among
from events.markets import MARKETS
from ledger.reports.statements import Amounts, amounts, changes_report, gains_and_losses, lines_report
from ledger.store.log import LoggedFacts
from ledger.views.date_ranges import months_in, one_period, periods_in
from ledger.views.findings import a_few_of_each, not_begun, without_echoes
from ledger.views.garbage_collection import collection_paused
from ledger.views.partial import partial_statement
from ledger.views.recorded_results import differences, summary
from projections.core.auction import Record
from projections.core.cautions import Caution, as_sent_to, by_month, cautions
from projections.core.derivation import Derivation, derive
from projections.core.facts import Facts
from projections.core.market import Market
from projections.core.missing import GapError, MissingDataError, each
from projections.core.report import Report
from projections.core.rules import Rules, Setting
from projections.core.run import Run
from projections.core.statement import Statement, with_reach
from projections.markets import market_named


@dataclass(frozen=True)
class Basis:
    """All that a result depends on."""

    market: Market
    position: int
    rules: Rules
    portfolio: bool = False
    # What every result on this basis must warn of.
    caveats: tuple[Caution, ...] = ()

    def identity(self) -> Hashable:
        return self.market, self.position, self.rules.built_in, self.rules.revisions, self.portfolio


class Settled(NamedTuple):
    """Some months' lines without their derivations, which can pass between processes."""

    amounts: Amounts
    participants: set[str]
    warnings: tuple[str, ...]


class FactSource(Protocol):
    def facts(self, position: int) -> Facts: ...


class View:
    def __init__(self, log: FactSource, basis: Basis) -> None:
        self._market, self._caveats = basis.market, basis.caveats
        self._run = Run(log.facts(basis.position), basis.rules, basis.portfolio)

    @contextmanager
    def intact(self) -> Iterator[None]:
        """Afterwards, refuses any event that was read and fails its hash. That may be why data is lacking."""
        try:
            yield
        finally:
            assert isinstance(self._run.facts, LoggedFacts)
            self._run.facts.check()

    def months_covered(self) -> list[Month]:
        return self._market.months_covered(self._run)

    def statements(self, months: list[Month]) -> list[Statement]:
        with self._listing_gaps("settle", months):
            return each(lambda month: self._market.settle(self._run, month), months)

    def partial_statements(self, months: list[Month], participant: str | None) -> list[Statement]:
        with self._listing_gaps("settle any of", months):
            return each(lambda month: partial_statement(self._market, self._run, month, participant), months)

    def findings(self, month: Month, statement: Statement | None = None) -> list[Caution]:
        """All of them. Their reach is decided from the statement's lines; without one, it is everyone."""
        with collection_paused():
            found = [*self._market.check_facts(self._run, month), *self._market.check_lines(self._run, month)]
            return [
                *not_begun(month),
                *without_echoes(with_reach(found, statement.lines) if statement else found),
            ]

    def cautions(self, statement: Statement, participant: str | None = None) -> list[Caution]:
        """The findings and other warnings that can change its lines, or one participant's."""
        found = (own for own in self.findings(statement.month, statement) if own.reaches(participant))
        return [*a_few_of_each(found), *(own for own in statement.warnings if own.reaches(participant))]

    def settle(self, months: str, participant: str | None = None, partial: bool = False) -> Report:
        wanted = months_in(months)
        statements = self.partial_statements(wanted, participant) if partial else self.statements(wanted)
        is_whole = not any(own.id == "partial" for statement in statements for own in statement.warnings)
        if is_whole:
            check_participant(_participants(statements), participant, months)
        return lines_report(amounts(statements), participant, self.warnings(statements, participant))

    def show(self, determinant: str, months: str, beside_record: bool = True) -> Report:
        offered = self._market.determinants()
        monthly, yearly = offered.monthly_tables, offered.period_tables
        if determinant in yearly:
            is_result = determinant in ("auction", "awards")
            with self._listing_gaps("clear" if is_result else f"show {determinant} for", months):
                report = yearly[determinant](self._run, periods_in(months))
                # Awards under revised rules are meant to differ.
                is_compared = is_result and (determinant == "auction" or not self._run.rules.revisions)
                for period in periods_in(months) if is_compared and beside_record else ():
                    report = replace(report, warnings=(*report.warnings, *self._record_warnings(period)))
        elif determinant in monthly:
            with self._listing_gaps(f"show {determinant} for", months_in(months)):
                report = monthly[determinant](self._run, months_in(months))
        else:
            raise InputError(
                f"Cannot show {determinant!r} for {self._market.title}: expected one of "
                f"{', '.join((*monthly, *yearly))}. --market chooses another market."
            )
        return replace(report, warnings=(*report.warnings, *self.basis_warnings()))

    def settled(self, months: list[Month], reclear: bool = False) -> Settled:
        run, noted = self._run, list[str]()
        with self._listing_gaps("replay", months):
            if reclear:
                auction = self._market.needed_auction()
                run, noted = auction.recleared(run, auction.with_offers(run.facts, months))
            statements = each(lambda month: self._market.settle(run, month), months)
        return Settled(amounts(statements), _participants(statements), (*noted, *self.warnings(statements)))

    @cached_property
    def _baseline(self) -> "View":
        """The same facts, already loaded, under the rules in force."""
        view = copy(self)
        view._run = Run(self._run.facts, self._market.rule_book.built_in, self._run.portfolio)
        return view

    def replay(self, months: list[Month], reclear: bool) -> tuple[Settled, Settled]:
        """Under the rules in force, and under this view's. What either lacks is listed at once."""
        sides, errors = [], []
        for view, clears in ((self._baseline, False), (self, reclear)):
            try:
                sides.append(view.settled(months, clears))
            except MissingDataError as error:
                errors.append(error)
        if errors:
            raise MissingDataError(errors[0].summary, dict.fromkeys(p for e in errors for p in e.problems))
        return sides[0], sides[1]

    def explain_period(self, period: str, code: str, subject: str) -> tuple[Derivation, tuple[str, ...]]:
        quantity = self._market.determinants().quantity
        assert quantity, code
        with self._listing_gaps(f"explain {code} for", period):
            root, noted = quantity(self._run, one_period(period), code, subject)
        return derive(root), (*noted, *self.basis_warnings())

    def auction_records(self, period: Period) -> tuple[list[Record], list[str]]:
        """The facts to record, and the reasons to doubt them."""
        with self._listing_gaps("clear", period):
            auction, run = self._market.needed_auction(), self._run
            return auction.records(run, period), [*auction.doubts(run, period), *self.basis_warnings()]

    def _record_warnings(self, period: Period) -> list[str]:
        auction, facts = self._market.needed_auction(), self._run.facts
        if not auction.standing(facts, period):
            return []
        found = differences(auction, facts, period, (fact for fact, _ in auction.records(self._run, period)))
        differs = f"{period}: The recorded result, on which its months settle, differs from this one in"
        return [f"{differs} {summary(found)}."] if found else []

    def auction_periods(self) -> list[Period]:
        return self._market.auction_periods(self._run.facts)

    def own_warnings(self, statement: Statement, participant: str) -> tuple[str, ...]:
        """For a page that is sent on."""
        is_own = self._run.portfolio
        found: dict[str, str | None] = {
            own: None if is_own else own.private_to for own in self.cautions(statement, participant)
        }
        return (*by_month({statement.month: as_sent_to(participant, found)}), *self.basis_warnings())

    def differences_from_published(self, months: list[Month]) -> list[str]:
        with self._listing_gaps("settle", months):
            found = each(lambda month: self._market.differences_from_published(self._run, month), months)
        return list(dict.fromkeys(difference for own in found for difference in own))

    def warnings(self, statements: list[Statement], participant: str | None = None) -> tuple[str, ...]:
        own = {statement.month: self.cautions(statement, participant) for statement in statements}
        return (*by_month(own), *self.basis_warnings())

    def basis_warnings(self) -> list[Caution]:
        unread = (
            f"{s} ({s.revised_by}) was never read, so it changed nothing{_when_read(s)}."
            for s in self._run.unread_revisions()
            # A threshold is read only where there is something to test.
            if not s.key.startswith("check.")
        )
        return [*self._caveats, *cautions("unread-revision", unread)]

    @contextmanager
    def _listing_gaps(self, verb: str, months: list[Month] | str) -> Iterator[None]:
        try:
            with collection_paused():
                yield
        except GapError as error:
            when = months if isinstance(months, str) else describe_months(months)
            problems = [*error.problems(), *self.hints(), *self._caveats]
            raise MissingDataError(f"Cannot {verb} {when}:", problems) from None

    def hints(self) -> list[str]:
        """A ledger that holds nothing of this market was probably meant to be read as another's."""

        def is_held(market: Market) -> bool:
            return bool(market.auction_periods(self._run.facts) or market.months_covered(self._run))

        others = [] if is_held(self._market) else filter(is_held, map(market_named, MARKETS))
        return [
            f"The ledger holds {other.title}'s tables. For those, give --market {other.name}."
            for other in others
        ]


def compared(
    baseline: Settled, revised: Settled, *, months: str, participant: str | None, by: str | None
) -> Report:
    """The changed lines, or their sums by participant or by code."""
    check_participant(baseline.participants | revised.participants, participant, months)
    warnings = tuple(dict.fromkeys((*baseline.warnings, *revised.warnings)))
    changes = changes_report(baseline.amounts, revised.amounts, participant, warnings)
    return replace(gains_and_losses(changes, by), warnings=warnings) if by else changes


def _when_read(setting: Setting) -> str:
    if setting.key.startswith(("auction.", "apr.")):
        return " (an auction reads its rules on its period's first day, and in a replay only with --reclear)"
    return " (a month's parameters are read on its first day)" if setting.first.day > 1 else ""


def _participants(statements: list[Statement]) -> set[str]:
    return {line.participant for statement in statements for line in statement.lines}


def check_participant(known: set[str], participant: str | None, months: str) -> None:
    if participant is not None and participant not in known:
        raise InputError(f"{participant!r} has no lines in {months}. {expected_among(participant, known)}")
