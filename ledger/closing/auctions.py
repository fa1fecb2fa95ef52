"""Recording a cleared auction: its results and obligations, and what they were cleared from."""

from events.calendar import Period
from events.codec import describe_cells, key_cells, key_of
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


def record_auction(
    log: Log, period: Period, view: View, basis: Basis, accept_warnings: bool, reason: str | None
) -> ImportReport:
    """Each fact's source is the auction, and its row is the position of its offer."""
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

    def besides(position: int, drafts: list[Draft]) -> list[Draft]:
        facts, auction = log.facts(position), basis.market.needed_auction()
        standing = (
            entry
            for model in auction.outcomes
            for entry in facts.during(model, period.first_month, period.last_month)
        )
        stale = [
            e
            for e in standing
            if auction.is_outcome(e.fact, period) and (e.fact.table, e.event.key) not in fresh
        ]
        labels = {e: f"{e.fact.table} {describe_cells(key_cells(e.fact))}" for e in stale}
        if others := [label for entry, label in labels.items() if entry.event.source_file != name]:
            raise InputError(
                "Nothing was recorded. These would count twice; retract them first:", first_few(others)
            )
        if stale and not reason:
            raise ReasonNeededError(
                "Nothing was recorded. These no longer clear, which needs a --reason:",
                first_few([*labels.values()]),
            )
        drafts = [*(fact_draft(entry.fact, "retraction", entry.event) for entry in stale), *drafts]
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

    return import_batch(log, batch, reason, dry_run=False, amend=besides)
