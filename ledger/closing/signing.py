"""Signing a version that is already issued."""

from typing import TYPE_CHECKING

from events.errors import InputError, LedgerError
from ledger.closing.approvals import Act, Signatures, signature_draft, signatures_of
from ledger.closing.verification import fault_in_version
from ledger.closing.versions import Version
from ledger.store.drafts import Draft
from ledger.store.log import Log
from ledger.store.stamps import login, user_name

if TYPE_CHECKING:
    from ledger.closing.ssh_keys import SigningKey


def sign(log: Log, version: Version, key: "SigningKey", act: Act, reason: str | None) -> None:
    """Signing again with the same key appends nothing."""

    def plan(position: int) -> list[Draft]:
        (signed,) = signatures_of(log, position, [version])
        if earlier := signed.by_key(key):
            if earlier in (own.fact for own in signed.forged):
                raise LedgerError(f"{version} has a forged signature of this key. Run `capledger verify`.")
            if (earlier.act, act) == ("issue", "approve"):
                raise InputError(f"This key signed {version} as its issuer, so someone else must approve it.")
            return []
        if act == "approve" and _is_own(signed):
            raise InputError(
                f"You issued {version}, so someone else must approve it. If its issuer shares your login, "
                "they must first sign it with `capledger issue --sign`."
            )
        if fault := fault_in_version(log, version):
            raise LedgerError(f"{version} was not signed, since it fails its checks:", [fault])
        return [signature_draft(key, act, version.entry.event)]

    log.append(plan, reason)


def _is_own(signed: Signatures) -> bool:
    """An issuer who did not sign is known only by name."""
    event = signed.version.entry.event
    is_known_by_key = any(own.fact.act == "issue" for own in signed.valid)
    return (
        bool(signed.needed)
        and not is_known_by_key
        and (event.login, event.recorded_by) == (login(), user_name())
    )
