"""Verifying a ledger: its hash chain, and every issued version."""

import re
from dataclasses import dataclass

from events.errors import InputError, LedgerError
from events.issued import rules_hash
from ledger import __version__
from ledger.closing.versions import Version, issued_versions
from ledger.reports.statements import amounts, differing
from ledger.store.chain import Chain
from ledger.store.log import Log
from ledger.views.view import View


@dataclass(frozen=True)
class Verification:
    events: int
    head_hash: str
    # Issued versions that were computed again.
    statements: int
    faults: tuple[str, ...]
    # Versions that another release of the program issued, and that this one computes differently.
    restated: tuple[str, ...]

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
    faults, restated = list(chain.faults), []
    if not is_found:
        faults.append(
            f"no event up to position {head} has the expected hash: the log was cut short or rewritten"
        )
    # Facts that fail their hashes are no ground for judging a statement.
    versions = [] if chain.faults else issued_versions(log, None, head)
    for version in versions:
        if difference := _difference(log, version):
            issuer = version.issued.program_version
            message = (
                f"position {version.entry.event.position}: {version.market.title}'s {version} {difference}"
            )
            if issuer == __version__:
                faults.append(message)
            else:
                restated.append(f"{message} (issued by {issuer}; this is {__version__})")
    return Verification(chain.events, chain.head_hash, len(versions), tuple(faults), tuple(restated))


def _difference(log: Log, version: Version) -> str | None:
    issued = version.issued
    if rules_hash(issued.rules) != issued.rules_sha256:
        return "holds rules that do not match their hash"
    try:
        computed = amounts(View(log, version.basis()).statements([issued.month]))
    except LedgerError as error:
        return f"cannot be computed again: {' '.join(error.problems) or error.summary}"
    stored = version.amounts()
    keys = differing(stored, computed)
    if not keys:
        return None
    key = keys[0]
    example = f"{' '.join(key[1:])}, issued as {stored.get(key, '0.00')} and now {computed.get(key, '0.00')}"
    return f"computes differently in {len(keys):,} of its lines, such as {example}"
