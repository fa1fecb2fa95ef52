"""Recording a cleared auction: its results and obligations, and what they were cleared from."""

from typing import Any

from events.codec import describe_fact, key_of
from events.errors import InputError, first_few
from events.issued import RecordedAuction, auction_label, rules_hash
from ledger import __version__
from ledger.closing.issuing import UnacceptedWarningsError
from ledger.closing.versions import stored_rules
from ledger.intake.importing import ImportReport, ReasonNeededError, import_batch
from ledger.intake.readers.batch import Batch, Source
from ledger.store.drafts import Draft, fact_draft
from ledger.store.log import Log
from ledger.views.date_ranges import one_period, split_auction
from ledger.views.view import Basis, View
from projections.core.facts import Entry


def record_auction(
    log: Log, label: str, view: View, basis: Basis, accept_warnings: bool, reason: str | None
) -> ImportReport:
    """Each fact's source is the auction, and its row is the position of its offer."""
    when, which = split_auction(label)
    period, auction = one_period(when), basis.market.needed_auction().named(which)
    label = auction_label(period, which)
    basis.refuse_overlay(f"{label} was not recorded")
    found, warnings = view.auction_records(period, which)
    if warnings and not accept_warnings:
        raise UnacceptedWarningsError(
            f"{label} was not recorded. Mend these, or give --accept-warnings:", warnings
        )
    rules, batch, name = stored_rules(basis.rules), Batch(), f"auction {label}"
    grounds = f"from the facts through position {basis.position}, under the rules {rules_hash(rules)[:12]}"
    for fact, position in found:
        what = f"The offer at position {position} was cleared" if position else "Cleared"
        batch.add(fact, Source(name, note=f"{what} {grounds}."), position or basis.position)
    fresh = {(fact.table, key_of(fact)) for fact, _ in found}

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
            auction=which,
            facts_position=basis.position,
            rules=rules,
            rules_sha256=rules_hash(rules),
            program_version=__version__,
            warnings=tuple(warnings),
        )
        # That nothing cleared is a result too.
        is_news = drafts or auction.own_staleness(facts, period) or (number == 1 and not found)
        return [fact_draft(cleared, "new", None), *drafts] if is_news else []

    return import_batch(log, batch, reason, dry_run=False, withdraw=stale, amend=with_grounds)
