"""Verifying a ledger: its hash chain, every issued version and every recorded auction."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from events.errors import InputError, LedgerError
from events.issued import IssuedStatement, RecordedAuction, rules_hash
from ledger import __version__
from ledger.closing.versions import Version, issued_versions, restored_rules
from ledger.reports.statements import amounts, differing
from ledger.store.chain import Chain
from ledger.store.log import Log
from ledger.views.recorded_results import differences, summary
from ledger.views.view import Basis, View
from projections.core.facts import Entry
from projections.markets import market_named


@dataclass(frozen=True)
class Verification:
    events: int
    head_hash: str
    # Issued versions that were computed again.
    statements: int
    faults: tuple[str, ...]
    # Versions that another release of the program issued, and that this one computes differently.
    restated: tuple[str, ...]
    # The same two for recorded auctions.
    auctions: int = 0
    restated_auctions: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        return not self.faults


def verify(log: Log, expect: str | None) -> Verification:
    expect = None if expect is None else expect.strip().lower()
    if expect is not None and not re.fullmatch(r"[0-9a-f]{64}", expect):
        raise InputError("--expect: expected the 64 hexadecimal digits of a head hash that `verify` printed.")
    head, chain = log.head(), Chain()
    is_found = expect in (None, chain.head_hash)
    for event in log.scan(last=head):
        chain.follow(event)
        is_found = is_found or event.hash == expect
    faults = list(chain.faults)
    if not is_found:
        faults.append(
            f"no event up to position {head} has the expected hash: the log was cut short or rewritten"
        )
    # Facts that fail their hashes are no ground for judging a result.
    versions = [] if chain.faults else issued_versions(log, None, head)
    auctions = [] if chain.faults else log.facts(head).ever(RecordedAuction)

    def judged(
        entries: Iterable[Entry[Any]], compare: Callable[[Log, Entry[Any]], str | None]
    ) -> tuple[str, ...]:
        restated = []
        for entry in sorted(entries, key=lambda entry: entry.event.position):
            if message := _difference(log, entry, compare):
                if (writer := entry.fact.program_version) == __version__:
                    faults.append(message)
                else:
                    restated.append(f"{message} (issued by {writer}; this is {__version__})")
        return tuple(restated)

    restated = judged((version.entry for version in versions), _in_lines)
    restated_auctions = judged(auctions, _in_rows)
    return Verification(
        chain.events,
        chain.head_hash,
        len(versions),
        tuple(faults),
        restated,
        len(auctions),
        restated_auctions,
    )


def _difference(log: Log, entry: Entry[Any], compare: Callable[[Log, Entry[Any]], str | None]) -> str | None:
    own: IssuedStatement | RecordedAuction = entry.fact
    if rules_hash(own.rules) != own.rules_sha256:
        found: str | None = "holds rules that do not match their hash"
    else:
        try:
            found = compare(log, entry)
        except LedgerError as error:
            found = f"cannot be computed again: {' '.join(error.problems) or error.summary}"
    what = own.month if isinstance(own, IssuedStatement) else f"auction {own.period}"
    title = market_named(own.market).title
    return found and f"position {entry.event.position}: {title}'s {what} version {own.version} {found}"


def _in_lines(log: Log, entry: Entry[IssuedStatement]) -> str | None:
    version = Version(entry)
    stored, computed = version.amounts(), amounts(View(log, version.basis()).statements([entry.fact.month]))
    keys = differing(stored, computed)
    if not keys:
        return None
    key = keys[0]
    example = f"{' '.join(key[1:])}, issued as {stored.get(key, '0.00')} and now {computed.get(key, '0.00')}"
    return f"computes differently in {len(keys):,} of its lines, such as {example}"


def _in_rows(log: Log, entry: Entry[RecordedAuction]) -> str | None:
    """Against the rows as its record left them, whatever became of them later."""
    recorded, market = entry.fact, market_named(entry.fact.market)
    basis = Basis(market, recorded.facts_position, restored_rules(market.rule_book.built_in, recorded.rules))
    cleared, _ = View(log, basis).auction_records(recorded.period)
    facts = log.facts(max(log.import_across(entry.event.position), default=entry.event.position))
    found = differences(market.needed_auction(), facts, recorded.period, (fact for fact, _ in cleared))
    return f"clears differently in {summary(found)}" if found else None
