"""Bills in the log: appending them with an import, reading them back, and withdrawing one."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from events.base import ALL_MONTHS
from events.bills import Bill
from events.calendar import Month
from events.codec import decode, describe_cells, key_cells, key_of
from events.errors import InputError, first_few
from events.record import ordered_json
from ledger.intake.bills.maps import NamedMap, parsed_map
from ledger.intake.importing import Counts, ImportReport, ReasonNeededError, import_batch
from ledger.intake.readers.batch import Batch, ReadBill
from ledger.store.drafts import Draft, fact_draft
from ledger.store.log import Log
from projections.core.facts import Entry


def kept_bills(log: Log, position: int, months: tuple[Month, Month] = ALL_MONTHS) -> list[Entry[Bill]]:
    """Every version that stands, in the order in which they came."""
    events = log.bearing_on(Bill, *months, position) if position else []
    log.check(events)
    latest = {event.key: event for event in events}
    return [Entry(decode(Bill, event), event) for event in latest.values() if event.action != "retraction"]


def kept_maps(log: Log) -> list[tuple[str, NamedMap]]:
    """Each with its report's name, in the order in which they were last used."""
    if not log.database.holds_ledger() or not log.has_body(Bill.table, '"map":'):
        return []
    entries = sorted(kept_bills(log, log.head()), key=lambda entry: -entry.event.position)
    texts = dict.fromkeys((entry.fact.report, entry.fact.map) for entry in entries)
    return [(report, parsed_map(f"{report}.toml", text)) for report, text in reversed(texts) if text]


class _Plan:
    def __init__(self, log: Log, position: int, bills: list[ReadBill]) -> None:
        self.drafts: list[Draft] = []
        self.changes: list[str] = []
        self.notes: list[str] = []
        self.outcomes = Counter[str]()
        self._stored = {own.event.key: own for own in kept_bills(log, position)}
        incoming: dict[str, ReadBill] = {}
        for read in bills:
            first = incoming.setdefault(key_of(read.bill), read)
            if _content(first.bill) != _content(read.bill):
                both = f"{first.source.place()} and {read.source.place()}"
                raise InputError(f"Nothing was imported. {both} differ, but both are {read.bill.title}.")
        for key, read in incoming.items():
            self._compare(read, self._stored.get(key))
        self._withdraw_misread(incoming)
        self.notes = list(dict.fromkeys(self.notes))

    def _compare(self, read: ReadBill, earlier: Entry[Bill] | None) -> None:
        bill, source = read
        rivals = [own for own in self._stored.values() if own is not earlier and _overlap(own.fact, bill)]
        if earlier and _content(earlier.fact) == _content(bill):
            self.outcomes["unchanged"] += 1
            later = [own for own in rivals if own.event.position > earlier.event.position]
            if later and not bill.is_versioned:
                self.notes.append(
                    f"{source.place()} is kept already, and {later[-1].event.source_file} still counts. "
                    f"To undo that: `capledger retract bills version={later[-1].fact.version}`."
                )
            return
        self.outcomes["changed" if earlier else "new"] += 1
        if earlier:
            self.changes.append(f"{source.place()}: {bill.title} is kept already, and read otherwise then")
        replaced = f", in place of {rivals[-1].event.source_file}" if rivals and not bill.is_versioned else ""
        self.notes += [
            *bill.remarks,
            f"{source.place()} is a bill{replaced}: see `capledger reconcile {bill.month}`.",
        ]
        rows = ordered_json(sorted({own.row for own in bill.amounts})) if bill.amounts else None
        draft = fact_draft(bill, "correction" if earlier else "new", None)
        self.drafts.append(Draft(*draft[:7], source.file, source.sha256, source.sheet, rows))

    def _withdraw_misread(self, incoming: dict[str, ReadBill]) -> None:
        """A mended map may give the same file another customer or month."""
        files = {(read.source.sha256, read.bill.report, read.bill.codes) for read in incoming.values()}
        for key, (bill, event) in ((key, (own.fact, own.event)) for key, own in self._stored.items()):
            if key not in incoming and (event.source_sha256, bill.report, bill.codes) in files:
                whose = bill.customer or "nobody"
                self.changes.append(f"{event.source_file}: no longer {whose}'s bill of {bill.month}")
                self.drafts.append(fact_draft(bill, "retraction", event))
                self.outcomes["changed"] += 1


def _overlap(one: Bill, other: Bill) -> bool:
    """Whether they are versions of the same report, which speak for some of the same lines and days."""
    same = ("market", "month", "report", "customer", "subaccount")
    return (
        all(getattr(one, name) == getattr(other, name) for name in same)
        and (one.codes is None or not set(one.codes).isdisjoint(other.codes or one.codes))
        and not set(one.days()).isdisjoint(other.days())
    )


def _content(bill: Bill) -> object:
    """The same report, saved again or read by a map with other comments, is the same bill."""
    return bill.codes, [own.model_copy(update={"row": 0}) for own in bill.amounts]


def import_with_bills(
    log: Log, batch: Batch, reason: str | None, dry_run: bool, review: Callable[[int, list[Draft]], list[str]]
) -> ImportReport:
    """All or nothing, with the batch's facts."""
    plans: list[_Plan] = []

    def review_all(position: int, drafts: list[Draft]) -> list[str]:
        plans.append(made := _Plan(log, position, batch.bills))
        if made.changes and not reason and not dry_run:
            raise ReasonNeededError("Nothing was imported. A changed bill needs a --reason.", made.changes)
        return [*review(position, drafts), *first_few(made.notes)]

    imported = partial(import_batch, log, batch, reason, dry_run)
    report = imported(amend=lambda position, drafts: [*drafts, *plans[-1].drafts], review=review_all)
    counts = Counts(**plans[-1].outcomes)
    return replace(
        report,
        new=report.new + counts.new,
        unchanged=report.unchanged + counts.unchanged,
        changed=report.changed + counts.changed,
        by_table={Bill.table: counts, **report.by_table},
        changes=(*report.changes, *plans[-1].changes),
    )


def retract_bills(log: Log, key: Mapping[str, object], reason: str, every: bool) -> list[str]:
    wanted = {str(column).lower(): str(value).strip() for column, value in key.items()}
    if "subaccount" in wanted:
        wanted["subaccount"] = wanted["subaccount"].lstrip("0")
    if not wanted or not wanted.keys() <= set(Bill.key_columns):
        raise InputError(f"Name the bill to retract by its key: {', '.join(Bill.key_columns)}.")
    log.head()
    withdrawn: list[str] = []

    def plan(position: int) -> list[Draft]:
        found = [own for own in kept_bills(log, position) if wanted.items() <= key_cells(own.fact).items()]
        withdrawn[:] = [f"{Bill.table} {describe_cells(key_cells(own.fact))}" for own in found]
        if not found:
            raise InputError(f"No bill has {describe_cells(wanted)}. Nothing was retracted.")
        if len(found) > 1 and not every:
            summary = f"{len(found):,} bills match. Give more of the key, or --all. Nothing was retracted."
            raise InputError(summary, first_few(withdrawn))
        return [fact_draft(own.fact, "retraction", own.event) for own in found]

    log.append(plan, reason)
    return withdrawn
