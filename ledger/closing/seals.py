"""Telling that a version is still current without settling its month."""

from collections.abc import Iterable
from hashlib import sha256

from events.codec import encode
from events.issued import IssuedStatement, rules_hash
from ledger.closing.releases import this_program
from ledger.closing.versions import Version, stored_rules
from ledger.store.log import Log
from ledger.views.findings import not_begun
from ledger.views.reads import Writes


def _seal(body: str, derivations: str | None) -> str:
    return sha256(f"{this_program()} {derivations} {body}".encode()).hexdigest()


def sealed(issued: IssuedStatement, derivations: str) -> IssuedStatement:
    """`derivations` is their hash."""
    blank = issued.model_copy(update={"seal": ""})
    return issued.model_copy(update={"seal": _seal(encode(blank), derivations)})


def is_sealed(version: Version) -> bool:
    """Whether it is as this very program wrote it. A seal has no secret, so a forger can make one."""
    seal, event = version.issued.seal, version.entry.event
    blank = event.body.replace(f'"seal":"{seal}"', '"seal":""')
    return bool(seal) and seal == _seal(blank, event.source_sha256)


def still_current(log: Log, position: int, versions: Iterable[Version]) -> list[Version]:
    """Those whose months would settle to the same lines and warnings at the position: the program and the
    rules are the same, and nothing has been written where they read. Any other may be current too."""
    if not (
        own := [version for version in versions if is_sealed(version) and not _rests_on_the_clock(version)]
    ):
        return []
    log.check_gapless()
    writes = Writes(log, min(version.issued.facts_position for version in own), position)
    rule_sets = {version.issued.rules_sha256: version for version in own}
    in_force = {
        rules_hash(stored_rules(version.carried_to(position).rules)) for version in rule_sets.values()
    }
    return [
        version
        for version in own
        if (issued := version.issued).rules_sha256 in in_force
        and issued.reads
        and issued.facts_position < version.entry.event.position
        and writes.untouched_until(issued.reads, issued.facts_position) == position
    ]


def _rests_on_the_clock(version: Version) -> bool:
    return "not-begun" in version.issued.accepted or bool(not_begun(version.issued.month))
