"""The ledger at one position under one rule set: what settle, show, explain and replay read."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol, TypeVar

from events.calendar import Month, Period, describe_months
from events.errors import InputError, LedgerError, expected_among
from events.issued import auction_label
from events.markets import MARKETS
from ledger.reports.statements import Amounts, LineKey, amounts, line_zones, lines_report
from ledger.store.log import LoggedFacts
from ledger.views.date_ranges import months_in, one_period, periods_in, split_auction
from ledger.views.findings import a_few_of_each, not_begun, without_echoes
from ledger.views.garbage_collection import collection_paused
from ledger.views.overlay import File, Overlay, is_echo, is_remark, unread
from ledger.views.partial import partial_statement
from ledger.views.progress import one_settled
from ledger.views.recorded_results import differences, summary
from projections.core.auction import Record
from projections.core.cautions import Caution, as_sent_to, by_month, cautions
from projections.core.derivation import Derivation, derive
from projections.core.facts import Facts
from projections.core.market import Determinants, Market
from projections.core.missing import GapError, MissingDataError, each
from projections.core.report import Report
from projections.core.rules import Rules, Setting
from projections.core.run import Run
from projections.core.statement import Line, Statement, with_reach
from projections.core.terms import Node, Quantity
from projections.markets import market_named

T = TypeVar("T")

BASELINE_LACKS = "The baseline is the recorded facts alone. `capledger settle --with` needs no baseline."


@dataclass(frozen=True)
class Basis:
    """All that a result depends on."""

    market: Market
    position: int
    rules: Rules
    portfolio: bool = False
    # What every result on this basis must warn of.
    caveats: tuple[Caution, ...] = ()
    overlay: Overlay | None = None

    def identity(self) -> Hashable:
        rules = self.rules
        return self.market, self.position, rules.built_in, rules.revisions, self.portfolio, self.overlay

    def __reduce__(self) -> tuple[Any, ...]:
        """A market passes to another process by its name."""
        rules = self.rules.built_in, self.rules.revisions
        return _basis_of, (
            self.market.name,
            self.position,
            *rules,
            self.portfolio,
            self.caveats,
            self.overlay,
        )

    def refuse_overlay(self, refusal: str) -> None:
        """For whatever records a result, which must rest on the log alone."""
        if self.overlay:
            raise InputError(f"{refusal}, since the rows of --with are not recorded. Import them first.")


def _basis_of(
    name: str, position: int, built_in: tuple[Setting, ...], revisions: tuple[Setting, ...], *rest: Any
) -> Basis:
    market = market_named(name)
    return Basis(market, position, Rules(market.rule_book.built_in.parameters, built_in, revisions), *rest)


class Settled(NamedTuple):
    """Some months' lines without their derivations, which can pass between processes."""

    amounts: Amounts
    participants: set[str]
    warnings: tuple[str, ...]
    # Empty unless they were asked for.
    zones: dict[LineKey, str]


class FactSource(Protocol):
    def facts(self, position: int) -> Facts: ...


class View:
    def __init__(self, log: FactSource, basis: Basis) -> None:
        self._market, self._caveats = basis.market, basis.caveats
        self._recorded, self._portfolio = log.facts(basis.position), basis.portfolio
        self._start(basis.rules, basis.overlay)

    def _start(self, rules: Rules, overlay: Overlay | None) -> None:
        facts = self._recorded.followed_by(overlay.events) if overlay else self._recorded
        self._run, self._overlay = Run(facts, rules, self._portfolio), overlay
        self._without: dict[frozenset[File], View] = {}

    def _varied(self, rules: Rules, overlay: Overlay | None) -> "View":
        """Over the same recorded facts, which may be loaded already."""
        view = copy(self)
        view._start(rules, overlay)
        return view

    def _run_for(self, month: Month) -> Run:
        """A forecast settles a month on more than the view's own facts."""
        return self._run

    @contextmanager
    def intact(self) -> Iterator[None]:
        """Afterwards, refuses any event that was read and fails its hash. That may be why data is lacking."""
        try:
            yield
        finally:
            assert isinstance(self._recorded, LoggedFacts)
            self._recorded.check()

    def months_covered(self) -> list[Month]:
        return self._market.months_covered(self._run)

    def statements(self, months: list[Month]) -> list[Statement]:
        with self.listing_gaps("settle", months):
            return _each_settled(self.statement, months)

    def statement(self, month: Month) -> Statement:
        """Its gaps are for `listing_gaps`."""
        return self._market.settle(self._run_for(month), month)

    def zones(self, statements: list[Statement]) -> dict[LineKey, str]:
        return line_zones(self._market, self._run, statements)

    def computed(self, verb: str, month: Month, rule: Callable[[Run], T]) -> T:
        """What a market's own page asks of its rules."""
        with self.listing_gaps(verb, [month]):
            return rule(self._run)

    def partial_statements(self, months: list[Month], participant: str | None) -> list[Statement]:
        with self.listing_gaps("settle any of", months):
            return each(
                lambda month: partial_statement(self._market, self._run_for(month), month, participant),
                months,
            )

    def findings(self, month: Month, statement: Statement | None = None) -> list[Caution]:
        """All of them. Their reach is decided from the statement's lines; without one, it is everyone."""
        with collection_paused():
            run = self._run_for(month)
            found = [*self._market.check_facts(run, month), *self._market.check_lines(run, month)]
            return [
                *not_begun(month),
                *without_echoes(with_reach(found, statement.lines) if statement else found),
            ]

    def cautions(self, statement: Statement, participant: str | None = None) -> list[Caution]:
        """The findings and other warnings that can change its lines, or one participant's."""
        found = (own for own in self.findings(statement.month, statement) if own.reaches(participant))
        return [*a_few_of_each(found), *(own for own in statement.warnings if own.reaches(participant))]

    def settle(self, months: str, participant: str | None = None, partial: bool = False) -> Report:
        statements = self._asked_for(months, participant, partial)
        return lines_report(amounts(statements), participant, self.warnings(statements, participant))

    def _asked_for(self, months: str, participant: str | None, partial: bool) -> list[Statement]:
        wanted = months_in(months)
        statements = self.partial_statements(wanted, participant) if partial else self.statements(wanted)
        is_whole = not any(own.id == "partial" for statement in statements for own in statement.warnings)
        if is_whole:
            check_participant(_participants(statements), participant, months)
        return statements

    def show(self, determinant: str, months: str, beside_record: bool = True) -> Report:
        report = self._determinants(determinant, months, beside_record)
        idle = self._idle((), lambda view: view._determinants(determinant, months, False).rows)
        return replace(report, warnings=(*report.warnings, *self.basis_warnings(), *idle))

    def _offered(self, auction: str | None) -> Determinants:
        offered = self._market.determinants()
        if auction is None:
            return offered
        self._market.needed_auction().named(auction)
        assert offered.of_later_auction, auction
        return offered.of_later_auction(auction)

    def _determinants(self, determinant: str, label: str, beside_record: bool) -> Report:
        months, which = split_auction(label)
        offered = self._offered(which)
        monthly, yearly = offered.monthly_tables, offered.period_tables
        if determinant in yearly:
            is_result = determinant in ("auction", "awards")
            with self.listing_gaps("clear" if is_result else f"show {determinant} for", label):
                report = yearly[determinant](self._run, periods_in(months))
                # Awards under revised rules are meant to differ.
                is_compared = is_result and (determinant == "auction" or not self._run.rules.revisions)
                for period in periods_in(months) if is_compared and beside_record else ():
                    report = replace(
                        report, warnings=(*report.warnings, *self._record_warnings(period, which))
                    )
        elif determinant in monthly:
            with self.listing_gaps(f"show {determinant} for", months_in(months)):
                report = monthly[determinant](self._run, months_in(months))
        elif which:
            raise InputError(f"Cannot show {determinant!r} for {label}: expected one of {', '.join(yearly)}.")
        else:
            raise InputError(
                f"Cannot show {determinant!r} for {self._market.title}: expected one of "
                f"{', '.join((*monthly, *yearly))}. --market chooses another market."
            )
        return report

    def settled(self, months: list[Month], reclear: bool = False, zoned: bool = False) -> Settled:
        statements, noted, run = self._replayed(months, reclear)
        roots = (line.amount for line in _lines_of(statements, None))
        idle = self._idle(roots, lambda view: amounts(view._replayed(months, reclear)[0]))
        warnings = (*noted, *self._warnings(statements, None), *idle)
        zones = line_zones(self._market, run, statements) if zoned else {}
        return Settled(amounts(statements), _participants(statements), warnings, zones)

    def _replayed(self, months: list[Month], reclear: bool) -> tuple[list[Statement], list[str], Run]:
        run, noted = self._run, list[str]()
        with self.listing_gaps("replay", months):
            if reclear:
                auction = self._market.needed_auction()
                run, noted = auction.recleared(run, auction.with_offers(run.facts, months))
            return _each_settled(lambda month: self._market.settle(run, month), months), noted, run

    @cached_property
    def baseline(self) -> "View":
        """The recorded facts under the rules in force."""
        return self._varied(self._market.rule_book.built_in, None)

    def replay(self, months: list[Month], reclear: bool, zoned: bool = False) -> tuple[Settled, Settled]:
        """Under the rules in force, and under this view's. What either lacks is listed at once."""
        sides, errors = [], []
        for view, clears in ((self.baseline, False), (self, reclear)):
            try:
                sides.append(view.settled(months, clears, zoned))
            except MissingDataError as error:
                errors.append(error)
                if self._overlay and view is not self:
                    errors.append(MissingDataError(error.summary, [BASELINE_LACKS]))
        if errors:
            raise as_one(errors)
        return sides[0], sides[1]

    def explain_period(self, period: str, code: str, subject: str) -> tuple[Derivation, tuple[str, ...]]:
        root, noted = self._quantity(period, code, subject)
        idle = self._idle([root], lambda view: view._quantity(period, code, subject)[0].value)
        return derive(root), (*noted, *self.basis_warnings(), *idle)

    def _quantity(self, period: str, code: str, subject: str) -> tuple[Quantity, list[str]]:
        when, which = split_auction(period)
        offered = self._offered(which)
        if code not in offered.quantities:
            raise InputError(
                f"Cannot explain {code} for {period}: expected one of {', '.join(offered.quantities)}."
            )
        assert offered.quantity, code
        with self.listing_gaps(f"explain {code} for", period):
            return offered.quantity(self._run, one_period(when), code, subject)

    def auction_records(self, period: Period, which: str | None = None) -> tuple[list[Record], list[str]]:
        """The facts to record, and the reasons to doubt them."""
        with self.listing_gaps("clear", auction_label(period, which)):
            auction, run = self._market.needed_auction().named(which), self._run
            return auction.records(run, period), [*auction.doubts(run, period), *self.basis_warnings()]

    def _record_warnings(self, period: Period, which: str | None) -> list[str]:
        auction, facts = self._market.needed_auction().named(which), self._run.facts
        if not auction.standing(facts, period) and not (which and auction.recorded(facts, period)):
            return []
        found = differences(auction, facts, period, (fact for fact, _ in auction.records(self._run, period)))
        differs = f"{auction_label(period, which)}: The recorded result, on which its months settle,"
        return [f"{differs} differs from this one in {summary(found)}."] if found else []

    def auction_periods(self) -> list[Period]:
        return self._market.auction_periods(self._run.facts)

    def own_warnings(self, statement: Statement, participant: str) -> tuple[str, ...]:
        """For a page that is sent on."""
        is_own = self._run.portfolio
        found: dict[str, str | None] = {
            own: None if is_own else own.private_to for own in self.cautions(statement, participant)
        }
        return (
            *by_month({statement.month: as_sent_to(participant, found)}),
            # A remark on a file may quote another participant's row.
            *(own for own in self.basis_warnings() if is_own or not is_remark(own)),
            *self._idle_in([statement], participant),
        )

    def differences_from_published(self, months: list[Month]) -> list[str]:
        with self.listing_gaps("settle", months):
            found = each(lambda month: self._market.differences_from_published(self._run, month), months)
        return list(dict.fromkeys(difference for own in found for difference in own))

    def warnings(self, statements: list[Statement], participant: str | None = None) -> tuple[str, ...]:
        return (*self._warnings(statements, participant), *self._idle_in(statements, participant))

    def _warnings(self, statements: list[Statement], participant: str | None) -> tuple[str, ...]:
        found = self._cautions_by_month(statements, participant)
        return self.joined_warnings(found, self.unread_revisions())

    def joined_warnings(
        self, months: Mapping[Month, Iterable[str]], unread: list[Setting]
    ) -> tuple[str, ...]:
        found = by_month(months)
        return (*found, *(own for own in self._on_basis(unread) if not is_echo(own, found)))

    def _cautions_by_month(
        self, statements: list[Statement], participant: str | None
    ) -> dict[Month, list[Caution]]:
        return {statement.month: self.cautions(statement, participant) for statement in statements}

    def _idle_in(self, statements: list[Statement], participant: str | None) -> list[Caution]:
        def outcome(view: View) -> object:
            found = view.partial_statements([statement.month for statement in statements], participant)
            left_out = [own for statement in found for own in statement.warnings if own.id == "partial"]
            return lines_report(amounts(found), participant, tuple(left_out))

        return self._idle((line.amount for line in _lines_of(statements, participant)), outcome)

    def _idle(self, roots: Iterable[Node], outcome: Callable[["View"], object]) -> list[Caution]:
        """Warns of laid files that no derivation cites. A row may also act by taking something away, so the
        outcome must be the same without them."""
        if not self._overlay or not (files := self._overlay.uncited(roots)):
            return []
        if files not in self._without:
            self._without[files] = self._varied(self._run.rules, self._overlay.without(files))
        with suppress(LedgerError):
            if outcome(self._without[files]) == outcome(self):
                return [unread(files)]
        return []

    def unread_revisions(self) -> list[Setting]:
        return self._run.unread_revisions()

    def basis_warnings(self) -> list[Caution]:
        return self._on_basis(self.unread_revisions())

    def _on_basis(self, unread: list[Setting]) -> list[Caution]:
        unread_rules = (
            f"{s} ({s.revised_by}) was never read, so it changed nothing{_when_read(s)}."
            for s in unread
            # A threshold is read only where there is something to test.
            if not s.key.startswith("check.")
        )
        return [*self._all_caveats, *cautions("unread-revision", unread_rules)]

    @property
    def _all_caveats(self) -> tuple[Caution, ...]:
        return (*self._caveats, *(self._overlay.warnings if self._overlay else ()))

    @contextmanager
    def listing_gaps(self, verb: str, months: list[Month] | str) -> Iterator[None]:
        try:
            with collection_paused():
                yield
        except GapError as error:
            when = months if isinstance(months, str) else describe_months(months)
            problems = [*error.problems(), *self.hints(), *self._all_caveats]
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


def as_one(errors: list[MissingDataError]) -> MissingDataError:
    return MissingDataError(errors[0].summary, dict.fromkeys(p for e in errors for p in e.problems))


def _each_settled(settle: Callable[[Month], Statement], months: list[Month]) -> list[Statement]:
    def settled(month: Month) -> Statement:
        statement = settle(month)
        one_settled()
        return statement

    return each(settled, months)


def _when_read(setting: Setting) -> str:
    if setting.key.startswith(("auction.", "apr.")):
        return " (an auction reads its rules on its period's first day, and in a replay only with --reclear)"
    return " (a month's parameters are read on its first day)" if setting.first.day > 1 else ""


def _lines_of(statements: list[Statement], participant: str | None) -> Iterator[Line]:
    return (line for own in statements for line in own.lines if participant in (None, line.participant))


def _participants(statements: list[Statement]) -> set[str]:
    return {line.participant for statement in statements for line in statement.lines}


def check_participant(known: set[str], participant: str | None, months: str) -> None:
    if participant is not None and participant not in known:
        raise InputError(f"{participant!r} has no lines in {months}. {expected_among(participant, known)}")
