"""Who has signed a version, and whether enough others have approved it to make it final."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from events.codec import decode
from events.issued import IssuedStatement, Signature
from events.record import Event
from ledger.closing.defaults import defaults_over_time
from ledger.closing.versions import Version, first_of_each
from ledger.store.drafts import Draft, fact_draft
from ledger.store.log import Log
from projections.core.facts import Entry

if TYPE_CHECKING:
    from ledger.closing.ssh_keys import SigningKey

Act = Literal["issue", "approve"]


@dataclass(frozen=True)
class Approval:
    version: int
    approvals: int
    # What the ledger's setup asked for when the version was issued.
    needed: int
    # The keys that signed it, the issuer's too, as `ssh-keygen -l` prints them.
    signed_by: tuple[str, ...]

    @property
    def is_final(self) -> bool:
        return self.approvals >= self.needed


@dataclass(frozen=True)
class Signatures:
    """One version's. A key signs it once, so an issuer's cannot approve it too."""

    version: Version
    needed: int
    valid: list[Entry[Signature]]
    forged: list[Entry[Signature]]

    def by_key(self, key: "SigningKey") -> Signature | None:
        return next(
            (own.fact for own in (*self.valid, *self.forged) if own.fact.public_key == key.public_key), None
        )

    def approval(self) -> Approval:
        return Approval(
            self.version.issued.version,
            sum(own.fact.act == "approve" for own in self.valid),
            self.needed,
            tuple(own.fact.fingerprint() for own in self.valid),
        )


def _message(act: Act, issued: IssuedStatement, event: Event) -> str:
    """The event's hash covers the version, its derivations, and every event and file before it."""
    what = f"{issued.market} {issued.month} version {issued.version}"
    return f"I {act} {what}, at position {event.position}, whose hash is {event.hash}.\n"


def signature_draft(key: "SigningKey", act: Act, event: Event) -> Draft:
    issued = decode(IssuedStatement, event)
    message = _message(act, issued, event)
    signature = Signature(
        market=issued.market,
        month=issued.month,
        version=issued.version,
        act=act,
        public_key=key.public_key,
        message=message,
        signature=key.sign(message),
    )
    return fact_draft(signature, "new", None)


def _is_valid(signature: Signature, version: Version) -> bool:
    from ledger.closing.ssh_keys import is_signed

    message = _message(signature.act, version.issued, version.entry.event)
    return signature.message == message and is_signed(signature.public_key, message, signature.signature)


def signatures_of(log: Log, position: int, versions: Iterable[Version]) -> list[Signatures]:
    if not (versions := list(versions)):
        return []
    months = sorted(version.issued.month for version in versions)
    signed = defaultdict(list)
    for entry in first_of_each(log, Signature, position, (months[0], months[-1])):
        signed[entry.fact.market, entry.fact.month, entry.fact.version].append(entry)
    setups, found = defaults_over_time(log), []
    for version in versions:
        issued, at = version.issued, version.entry.event.position
        needed = next((own.fact.approvals for own in reversed(setups) if own.event.position < at), 0)
        own = signed[issued.market, issued.month, issued.version]
        valid = [entry for entry in own if _is_valid(entry.fact, version)]
        found.append(Signatures(version, needed, valid, [entry for entry in own if entry not in valid]))
    return found


def not_final(version: Version, approval: Approval) -> str:
    return f"{version} is not final. Approvals: {approval.approvals} of {approval.needed}."


def approval_of(log: Log, position: int, version: Version) -> Approval:
    return signatures_of(log, position, [version])[0].approval()
