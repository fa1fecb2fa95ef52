"""Recording a cleared auction: its results and obligations, and what they were cleared from."""

from typing import Any

from events.calendar import Period
from events.codec import describe_fact, key_of
from events.errors import InputError, first_few
from events.issued import RecordedAuction, rules_hash
from ledger import __version__
from ledger.closing.issuing import UnacceptedWarningsError
from ledger.closing.versions import stored_rules
from ledger.intake.importing import ImportReport, ReasonNeededError, import_batch
from ledger.intake.readers.batch import Batch, Source
from ledger.store.drafts import Draft, fact_draft
from ledger.store.log import Log
from ledger.views.view import Basis, View
from projections.core.facts import Entry


def record_auction(
    log: Log, period: Period, view: View, basis: Basis, accept_warnings: bool, reason: str | None
) -> ImportReport:
    """Each fact's source is the auction, and its row is the position of its offer."""
    basis.refuse_overlay(f"{period} was not recorded")
    found, warnings = view.auction_records(period)
    if warnings and not accept_warnings:
        raise UnacceptedWarningsError(
            f"{period} was not recorded. Mend these, or give --accept-warnings:", warnings
        )
    rules, batch, name = stored_rules(basis.rules), Batch(), f"auction {period}"
    grounds = f"from the facts through position {basis.position}, under the rules {rules_hash(rules)[:12]}"
    for fact, position in found:
        what = f"The offer at position {position} was cleared" if position else "Cleared"
        batch.add(fact, Source(name, note=f"{what} {grounds}."), position or basis.position)
    fresh = {(fact.table, key_of(fact)) for fact, _ in found}

    auction = basis.market.needed_auction()

    def stale(position: int) -> list[Entry[Any]]:
        standing = auction.standing(log.facts(position), period)
        entries = [entry for entry in standing if (entry.fact.table, entry.event.key) not in fresh]
        if others := [describe_fact(entry.fact) for entry in entries if entry.event.source_file != name]:
            raise InputError(
                "Nothing was recorded. These would count twice; retract them first:", first_few(others)
            )
        if entries and not reason:
            raise ReasonNeededError(
                "Nothing was recorded. These no longer clear, which needs a --reason:",
                first_few([describe_fact(entry.fact) for entry in entries]),
            )
        return entries

    def with_grounds(position: int, drafts: list[Draft]) -> list[Draft]:
        facts = log.facts(position)
        number = len(auction.recorded(facts, period)) + 1
        cleared = RecordedAuction(
            market=auction.market,
            period=period,
            version=number,
            facts_position=basis.position,
            rules=rules,
            rules_sha256=rules_hash(rules),
            program_version=__version__,
            warnings=tuple(warnings),
        )
        return (
            [fact_draft(cleared, "new", None), *drafts] if drafts or auction.staleness(facts, period) else []
        )

    return import_batch(log, batch, reason, dry_run=False, withdraw=stale, amend=with_grounds)
