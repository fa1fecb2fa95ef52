"""Issued versions in the log, and the facts and rules that each rests on."""

from dataclasses import dataclass
from decimal import Decimal
from typing import TypeVar

from events.base import ALL_MONTHS, Fact
from events.calendar import Month
from events.codec import decode, key_of
from events.errors import InputError
from events.issued import IssuedStatement, StoredSetting
from ledger.reports.statements import LineKey
from ledger.store.log import Log
from ledger.views.view import Basis
from projections.core.facts import Entry
from projections.core.market import Market
from projections.core.rules import Rules, Setting, spell
from projections.markets import market_named

F = TypeVar("F", bound=Fact)


@dataclass(frozen=True)
class Version:
    entry: Entry[IssuedStatement]

    @property
    def issued(self) -> IssuedStatement:
        return self.entry.fact

    @property
    def market(self) -> Market:
        return market_named(self.issued.market)

    @property
    def keeps_derivations(self) -> bool:
        """Format 0001 had neither logins nor derivations."""
        return self.entry.event.login is not None

    def __str__(self) -> str:
        return f"{self.issued.month} version {self.issued.version}"

    def amounts(self) -> dict[LineKey, Decimal]:
        month = str(self.issued.month)
        return {
            (month, who, code, subject): Decimal(amount) for who, code, subject, amount in self.issued.lines
        }

    def basis(self) -> Basis:
        """As it was issued."""
        rules = restored_rules(self.market.rule_book.built_in, self.issued.rules)
        return Basis(self.market, self.issued.facts_position, rules, self.issued.portfolio)

    def carried_to(self, position: int) -> Basis:
        """What a resettlement starts from: the same revisions and view, over today's built-in rules."""
        rules = self.market.rule_book.built_in
        revised = Rules(rules.parameters, rules.built_in, restored_rules(rules, self.issued.rules).revisions)
        return Basis(self.market, position, revised, self.issued.portfolio)


def first_of_each(log: Log, model: type[F], position: int, months: tuple[Month, Month]) -> list[Entry[F]]:
    """Results, in order of position. None is ever replaced or withdrawn, so an event that tries to is passed
    over, and `verify` reports it."""
    events = log.bearing_on(model, *months, position) if position else []
    log.check(events)
    found: dict[str, Entry[F]] = {}
    for event in events:
        fact = decode(model, event)
        if (event.action, event.key, (event.first_month, event.last_month)) == (
            "new",
            key_of(fact),
            fact.months(),
        ):
            found.setdefault(event.key, Entry(fact, event))
    return list(found.values())


def issued_versions(
    log: Log, market: Market | None, position: int, months: tuple[Month, Month] = ALL_MONTHS
) -> list[Version]:
    """One market's or every market's, in the order in which they were issued."""
    entries = first_of_each(log, IssuedStatement, position, months)
    return [Version(entry) for entry in entries if market is None or entry.fact.market == market.name]


def kept_version(log: Log, market: str, month: Month, number: int) -> Version | None:
    """If it is there, and keeps its derivations. The market's code is not loaded."""
    versions = issued_versions(log, None, log.head(), (month, month))
    named = (own for own in versions if (own.issued.market, own.issued.version) == (market, number))
    return next((own for own in named if own.keeps_derivations), None)


def has_issued_a_portfolio(log: Log, market: Market) -> bool:
    return log.has_body(IssuedStatement.table, f'"market":"{market.name}"', '"portfolio":true')


def find_version(log: Log, market: Market, position: int, month: Month, number: int | None) -> Version:
    """The latest, unless one is named."""
    versions = issued_versions(log, market, position, (month, month))
    if not versions:
        raise InputError(f"{month} has not been issued for {market.title}. `capledger issue` issues it.")
    wanted = [version for version in versions if number in (None, version.issued.version)]
    if not wanted:
        raise InputError(f"{month} has no version {number}: the latest is {versions[-1].issued.version}.")
    return wanted[-1]


def stored_rules(rules: Rules) -> tuple[StoredSetting, ...]:
    return tuple(
        StoredSetting(
            key=s.key,
            value=spell(s.value),
            first=s.first,
            last=s.last,
            revised_by=s.revised_by,
            source=s.source,
        )
        for s in (*rules.built_in, *rules.revisions)
    )


def restored_rules(today: Rules, stored: tuple[StoredSetting, ...]) -> Rules:
    """A parameter that the stored rules lack takes its built-in value."""
    settings = [
        Setting(s.key, today.parameters[s.key].typed(s.value), s.first, s.last, s.revised_by, s.source)
        for s in stored
        if s.key in today.parameters
    ]
    kept = {setting.key for setting in settings}
    built_in = [s for s in settings if not s.revised_by] + [s for s in today.built_in if s.key not in kept]
    return Rules(today.parameters, tuple(built_in), tuple(s for s in settings if s.revised_by))
