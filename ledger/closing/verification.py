"""Verifying a ledger: its hash chain and files, every issued version, and every recorded auction."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from itertools import pairwise
from typing import Any

from events.base import ALL_MONTHS
from events.errors import InputError, LedgerError
from events.issued import IssuedStatement, RecordedAuction, Signature, rules_hash
from events.record import NO_HASH, Event
from ledger import __version__
from ledger.closing.approvals import Signatures, signatures_of
from ledger.closing.defaults import defaults_over_time
from ledger.closing.derivation_checks import DerivationChecker
from ledger.closing.derivations import DerivationsError
from ledger.closing.recomputing import Recomputer
from ledger.closing.releases import why_not_restated
from ledger.closing.seals import is_sealed
from ledger.closing.versions import Version, first_of_each, issued_versions, restored_rules
from ledger.reports.statements import Amounts, differing
from ledger.store.attachments import packed
from ledger.store.chain import Chain, Citations
from ledger.store.log import AlteredError, Log
from ledger.store.stamps import timestamp, wild_jump
from ledger.views.cores import cores_for, shared_out
from ledger.views.garbage_collection import collection_paused
from ledger.views.reads import Writes
from ledger.views.recorded_results import differences, summary
from ledger.views.view import Basis, View
from projections.core.facts import Entry
from projections.core.money import EXACT
from projections.markets import market_named

_RESULTS = {model.table for model in (IssuedStatement, RecordedAuction, Signature)}


@dataclass(frozen=True)
class Verification:
    events: int
    head_hash: str
    # Issued versions that were computed again.
    statements: int
    faults: tuple[str, ...]
    # Versions that an earlier release of the program issued, and that this one computes differently.
    restated: tuple[str, ...]
    # The same two for recorded auctions.
    auctions: int = 0
    restated_auctions: tuple[str, ...] = ()
    # Kept files and derivations that match their hashes.
    attachments: int = 0
    # What an auditor should know, though no result is wrong for it.
    notes: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        return not self.faults


class _Reading:
    """What one pass through the whole log finds."""

    def __init__(self, log: Log, head: int, expect: str | None = None) -> None:
        self.chain, self.cited = Chain(), Citations()
        self.changes: list[Event] = []
        self.holds_expected = expect in (None, NO_HASH)
        self.results: list[int] = []
        # The first of each write.
        self.writes: list[Event] = []
        fetch = partial(packed, log.database)
        for event in log.scan(last=head):
            self.chain.follow(event)
            self.cited.follow(event, fetch)
            if event.action != "new":
                self.changes.append(event)
            self.holds_expected |= event.hash == expect
            if event.kind in _RESULTS:
                self.results.append(event.position)
            if not self.writes or event.recorded_at != self.writes[-1].recorded_at:
                self.writes.append(event)

    def notes(self) -> Iterator[str]:
        for before, event in pairwise(self.writes):
            if jump := wild_jump(before.recorded_at, event.recorded_at):
                yield (
                    f"The clock jumped at position {event.position}: {event.recorded_at[:10]} is {jump} "
                    f"{before.recorded_at[:10]}. Around there, give --as-of a position, and not a time."
                )
        now = timestamp(datetime.now(UTC))
        if self.writes and (last := self.writes[-1].recorded_at) > now and wild_jump(last, now):
            yield f"The last event is dated {last[:10]}, which is in the future by this computer's clock."
        if absent := len(self.cited.absent):
            yield f"Cited files that the ledger does not keep: {absent:,}. Import each again to attach it."


def verify(log: Log, expect: str | None, signers: Mapping[str, str] | None) -> Verification:
    """`signers` gives the holder of each trusted key."""
    expect = None if expect is None else expect.strip().lower()
    if expect is not None and not re.fullmatch(r"[0-9a-f]{64}", expect):
        raise InputError("--expect: expected the 64 hexadecimal digits of a head hash that `verify` printed.")
    head = log.head()
    read = _Reading(log, head, expect)
    chain, faults = read.chain, [*(read.chain.faults or read.cited.faults)]
    if not read.holds_expected:
        faults.append(
            f"no event up to position {head} has the expected hash: the log was cut short or rewritten"
        )
    if chain.faults:
        # Facts that fail their hashes are no ground for judging a result.
        return Verification(chain.events, chain.head_hash, 0, tuple(faults), ())
    versions = issued_versions(log, None, head)
    auctions = first_of_each(log, RecordedAuction, head, ALL_MONTHS)
    signed = signatures_of(log, head, versions)
    known: list[Entry[Any]] = [
        *(version.entry for version in versions),
        *auctions,
        *(e for own in signed for e in (*own.valid, *own.forged)),
    ]
    faults += [
        f"position {position}: it repeats, alters or misnames a result, which no release does"
        for position in sorted(set(read.results) - {entry.event.position for entry in known})
    ]
    on_versions = _judge_versions(log, head, versions, read.changes)
    on_auctions = [_judge(entry, partial(_in_rows, log, entry)) for entry in auctions]
    faults += [found.fault for found in (*on_versions, *on_auctions) if found.fault]
    faults += _faults_in_signatures(signed, signers)
    return Verification(
        chain.events,
        chain.head_hash,
        len(versions),
        tuple(faults),
        tuple(found.restated for found in on_versions if found.restated),
        len(auctions),
        tuple(found.restated for found in on_auctions if found.restated),
        read.cited.kept,
        (*read.notes(), *(() if signers is None else _lowered_approvals(log))),
    )


def fault_in_version(log: Log, version: Version) -> str | None:
    """For one who is about to sign it."""
    read = _Reading(log, version.entry.event.position)
    if faults := read.chain.faults + read.cited.faults:
        raise AlteredError(faults)
    return _judge_versions(log, version.entry.event.position, [version], read.changes)[0].fault


@dataclass(frozen=True)
class _Verdict:
    fault: str | None = None
    restated: str | None = None


def _named(entry: Entry[Any]) -> str:
    own: IssuedStatement | RecordedAuction = entry.fact
    what = own.month if isinstance(own, IssuedStatement) else f"auction {own.label}"
    title = market_named(own.market).title
    return f"position {entry.event.position}: {title}'s {what} version {own.version}"


@collection_paused()
def _judge_versions(log: Log, head: int, versions: list[Version], changes: list[Event]) -> list[_Verdict]:
    if not versions:
        return []
    earliest = min(version.issued.facts_position for version in versions)
    judge_on = partial(_Judge, Writes(log, min(max(earliest, 0), head), head), changes)
    judge = judge_on(log)
    ordered = sorted(versions, key=lambda own: (judge.recomputer.group(own), own.issued.month))
    # Each line is settled, and then worked out from its kept derivation.
    cores = cores_for(log, len(versions), lambda: 2 * sum(len(own.issued.lines) for own in versions))
    verdicts = shared_out(log, cores, judge, ordered, judge_on)
    by_position = {own.entry.event.position: verdict for own, verdict in zip(ordered, verdicts, strict=True)}
    return [by_position[own.entry.event.position] for own in versions]


class _Judge:
    def __init__(self, writes: Writes, changes: list[Event], log: Log) -> None:
        self.recomputer, self._checker = Recomputer(log, writes), DerivationChecker(log, changes)

    def __call__(self, version: Version) -> _Verdict:
        verdict = _judge(version.entry, partial(self._compare, version))
        if verdict.fault or not version.keeps_derivations:
            return verdict
        try:
            self._checker.check(version)
        except LedgerError as error:
            problem = error.problems[0] if isinstance(error, DerivationsError) else error.summary
            return _Verdict(f"{_named(version.entry)}: {problem}")
        return verdict

    def _compare(self, version: Version) -> str | None:
        computed, misses_an_event = self.recomputer.amounts(version)
        # `status` takes a sealed version's word for what it read.
        if misses_an_event and is_sealed(version):
            return "leaves a fact that has since changed out of its list of what it read"
        return _in_lines(version.amounts(), computed)


def _judge(entry: Entry[Any], compare: Callable[[], str | None]) -> _Verdict:
    own: IssuedStatement | RecordedAuction = entry.fact
    if rules_hash(own.rules) != own.rules_sha256:
        return _Verdict(f"{_named(entry)} holds rules that do not match their hash")
    if own.facts_position >= entry.event.position:
        return _Verdict(f"{_named(entry)} claims to rest on events that came after it")
    try:
        found = compare()
    except LedgerError as error:
        found = f"cannot be computed again: {' '.join(error.problems) or error.summary}"
    if found is None:
        return _Verdict()
    if why_not := why_not_restated(entry):
        return _Verdict(f"{_named(entry)} {found}. That is no restatement: {why_not}")
    return _Verdict(
        restated=f"{_named(entry)} {found} (issued by {own.program_version}; this is {__version__})"
    )


def _in_lines(stored: Amounts, computed: Amounts) -> str | None:
    keys = differing(stored, computed)
    if not keys:
        return None
    key = max(keys, key=lambda key: EXACT.subtract(stored.get(key, 0), computed.get(key, 0)).copy_abs())
    example = f"{' '.join(key[1:])}, issued as {stored.get(key, '0.00')} and now {computed.get(key, '0.00')}"
    return f"computes differently in {len(keys):,} of its lines, most of all {example}"


def _in_rows(log: Log, entry: Entry[RecordedAuction]) -> str | None:
    """Against the rows as its record left them, whatever became of them later."""
    recorded, market = entry.fact, market_named(entry.fact.market)
    basis = Basis(market, recorded.facts_position, restored_rules(market.rule_book.built_in, recorded.rules))
    cleared, _ = View(log, basis).auction_records(recorded.period, recorded.auction)
    facts = log.facts(max(log.import_across(entry.event.position), default=entry.event.position))
    auction = market.needed_auction().named(recorded.auction)
    found = differences(auction, facts, recorded.period, (fact for fact, _ in cleared))
    return f"clears differently in {summary(found)}" if found else None


def _faults_in_signatures(signed: list[Signatures], signers: Mapping[str, str] | None) -> Iterator[str]:
    latest = {(own.version.issued.market, own.version.issued.month): own for own in signed}
    for own in signed:
        issued = own.version.issued
        for entry in own.forged:
            yield f"position {entry.event.position}: it is not a true signature of {own.version}"
        if signers is None:
            continue
        people = {signers.get(entry.fact.public_key) for entry in own.valid} - {None}
        # One that was replaced before it became final was never approved, and need not be.
        is_withdrawn = latest[issued.market, issued.month] is not own and not own.approval().is_final
        if len(people) < (needed := 1 if is_withdrawn else 1 + own.needed):
            named = _named(own.version.entry)
            yield f"{named} is signed by {len(people)} of the trusted signers, and needs {needed}"


def _lowered_approvals(log: Log) -> Iterator[str]:
    for before, after in pairwise(defaults_over_time(log)):
        if after.fact.approvals < before.fact.approvals:
            yield (
                f"At position {after.event.position}, {after.event.login} lowered the approvals that a "
                f"version needs from {before.fact.approvals} to {after.fact.approvals}."
            )
