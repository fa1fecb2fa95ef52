"""An issued version as a balanced entry in one participant's books."""

from base64 import b32encode
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from hashlib import sha256
from typing import NamedTuple

from events.calendar import local_day
from events.errors import InputError, first_few
from events.record import Event, canonical_json
from ledger.closing.accounts import Account, Accounts
from ledger.closing.approvals import Signatures, not_final, signatures_of
from ledger.closing.versions import Version, issued_versions
from ledger.store.log import Log
from ledger.views.view import check_participant
from projections.core.money import EXACT, ZERO, add_up, rounded
from projections.core.report import Report, Row
from projections.core.statement import OPERATOR

COLUMNS = ("date", "entry", "account", "debit", "credit", "memo")

# A participant's amounts, by code and subject.
_Lines = dict[tuple[str, str], Decimal]


class _Posted(NamedTuple):
    version: Version
    # The event that made it final.
    final_at: Event


def journal(log: Log, position: int, version: Version, participant: str | None, accounts: Accounts) -> Report:
    """One entry: a row for each line that differs from the version posted before, and one for the net."""
    month = version.issued.month
    versions = issued_versions(log, version.market, position, (month, month))
    earlier, final_at = _place_in_books(signatures_of(log, position, versions), version)
    participant = _whose(versions, version, participant)
    before, after = _lines(earlier, participant), _lines(version, participant)
    changed = [key for key in sorted(before.keys() | after.keys()) if before.get(key) != after.get(key)]

    # The books of the month may be closed by the time of a resettlement, so that falls on its own day.
    day = month.days()[-1]
    if earlier:
        day = max(day, local_day(datetime.fromisoformat(final_at.recorded_at)))
    entry, doubts = entry_id(version, participant), _doubts(version, participant)
    rows: list[Row] = []

    def post(what: str, account: Account, old: Decimal, new: Decimal, is_net: bool = False) -> None:
        change = f", from {old:.2f} in v{earlier.issued.version} to {new:.2f}" if earlier else ""
        memo = f"{participant} {month} v{version.issued.version}: {what}{change}{doubts}"
        for name, paid in _movements(account, old, new):
            sides = (paid.copy_abs(), None) if (paid > 0) == is_net else (None, paid.copy_abs())
            rows.append((str(day), entry, name, *sides, memo))

    codes = version.market.codes
    for key in changed:
        code, subject = key
        what = f"{codes[code].name if code in codes else code}, {subject}"
        post(what, accounts.for_line(code, subject), before.get(key, ZERO), after.get(key, ZERO))
    nets = add_up(before.values()), add_up(after.values())
    post(f"Net with {version.market.title}", accounts.for_net(version.market), *nets, is_net=True)

    warnings = [*_on_rules(version), *_on_accounts(log, position, version, accounts, changed)]
    if not rows:
        warnings.append(f"{version} changes no line of {participant}, so there is nothing to post.")
    return Report(COLUMNS, rows, (*_issued_with(version, participant), *warnings))


def entry_id(version: Version, participant: str) -> str:
    """Users' books hold these, so the formula never changes. Up to version 99 one has at most 16 characters,
    which short reference fields take. A participant's id may be of any length, and so is hashed."""
    issued = version.issued
    key = canonical_json([issued.market, issued.month, participant, issued.version])
    digest = b32encode(sha256(key.encode()).digest()).decode()
    return f"{issued.month[2:4]}{issued.month[5:]}V{issued.version}-{digest[:8]}"


def _final_at(signed: Signatures) -> Event | None:
    approvals = [own.event for own in signed.valid if own.fact.act == "approve"]
    steps = [signed.version.entry.event, *approvals]
    return steps[signed.needed] if signed.needed < len(steps) else None


def _place_in_books(versions: list[Signatures], wanted: Version) -> tuple[Version | None, Event]:
    """The version posted before it, and the event that made it final. A version is posted only if it became
    final before any later one did. So a late approval cannot change an entry that is in the books."""
    finals = (_Posted(own.version, at) for own in versions if (at := _final_at(own)))
    posted: list[_Posted] = []
    for own in sorted(finals, key=lambda own: own.final_at.position):
        if not posted or own.version.issued.version > posted[-1].version.issued.version:
            posted.append(own)
    number = wanted.issued.version
    earlier = next((own.version for own in reversed(posted) if own.version.issued.version < number), None)
    found = next((own for own in posted if own.version.issued.version >= number), None)
    if found is None:
        signed = next(own for own in versions if own.version.issued.version == number)
        hint = f" --version {earlier.issued.version} gives the last one that is." if earlier else ""
        raise InputError(f"{not_final(wanted, signed.approval())} Only a final version is posted.{hint}")
    if (later := found.version.issued.version) != number:
        raise InputError(
            f"{wanted} has no entry, since version {later} became final first. Its entry covers both."
        )
    return earlier, found.final_at


def _whose(versions: list[Version], version: Version, participant: str | None) -> str:
    """One whose lines are all gone still has them to reverse."""
    if participant is not None:
        known = {line[0] for own in versions for line in own.issued.lines}
        check_participant(known, participant, version.issued.month)
        return participant
    so_far = (own for own in versions if own.issued.version <= version.issued.version)
    names = sorted({line[0] for own in so_far for line in own.issued.lines} - {OPERATOR})
    if not names:
        raise InputError(f"{version} has no participant's lines.")
    if len(names) > 1:
        raise InputError(
            f"A journal is one participant's. Choose one with --participant: {', '.join(first_few(names))}."
        )
    return names[0]


def _lines(version: Version | None, participant: str) -> _Lines:
    amounts = version.amounts() if version else {}
    return {key[2:]: amount for key, amount in amounts.items() if key[1] == participant}


def _movements(account: Account, old: Decimal, new: Decimal) -> Iterator[tuple[str, Decimal]]:
    """An amount that changes sign may change accounts, and must then leave the old one whole."""
    if account.of(old) == account.of(new):
        moves = [(account.of(new), EXACT.subtract(new, old))]
    else:
        moves = [(account.of(old), EXACT.minus(old)), (account.of(new), new)]
    return ((name, rounded(amount)) for name, amount in moves if amount)


def _revisers(version: Version) -> list[str]:
    return list(dict.fromkeys(own.revised_by for own in version.issued.rules if own.revised_by))


def _doubts(version: Version, participant: str) -> str:
    """For the memo, since a CSV file takes no warnings into the books."""
    said = {"under revised rules": _revisers(version), "with warnings": _issued_with(version, participant)}
    words = " and ".join(words for words, found in said.items() if found)
    return f" (issued {words})" if words else ""


def _issued_with(version: Version, participant: str) -> list[str]:
    return [
        f"{version} was issued with this warning: {own}" for own in version.issued.warnings_for(participant)
    ]


def _on_rules(version: Version) -> list[str]:
    names = _revisers(version)
    return [f"{version} was issued under rules revised by {', '.join(names)}."] if names else []


def _on_accounts(
    log: Log, position: int, version: Version, accounts: Accounts, changed: list[tuple[str, str]]
) -> Iterator[str]:
    if accounts.file is None:
        return
    lacking = sorted({code for code, subject in changed if not accounts.given_for(code, subject)})
    if changed and not accounts.counter:
        lacking.append("counter")
    if lacking:
        yield f"{accounts.file} has no account for {', '.join(lacking)}, so the default is used."
    # A subject may have no line this month, but one that never had any is probably misspelt.
    if unknown := accounts.by_subject.keys() - {line[2] for line in version.issued.lines}:
        unknown -= {
            line[2] for own in issued_versions(log, version.market, position) for line in own.issued.lines
        }
    for subject in sorted(unknown):
        yield f"{accounts.file} has accounts for {subject!r}, which is the subject of no issued line."
