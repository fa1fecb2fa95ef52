"""Compares a batch with the ledger: which facts are new, unchanged or changed, and the events to append."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from events.base import ALL_MONTHS, Fact, SeriesFact
from events.codec import (
    StepValues,
    decode,
    describe_cells,
    describe_change,
    describe_fact,
    key_cells,
    step_key_cells,
    step_value_cells,
    value_cells,
)
from events.errors import InputError, first_few
from events.record import DOUBT, Action, Event, ordered_json
from ledger.intake.readers.batch import Batch, ReadDay, ReadFact, ReadStep, Source
from ledger.store.drafts import Draft, day_draft, encoded_day_draft, fact_draft
from ledger.store.log import Log
from projections.core.facts import Entry

ATTACHED = "Files that earlier events cite, and that the ledger now keeps"


class ReasonNeededError(InputError):
    pass


@dataclass(frozen=True)
class Counts:
    """Facts, where each step of a series is one."""

    new: int = 0
    unchanged: int = 0
    changed: int = 0


@dataclass(frozen=True)
class ImportReport(Counts):
    by_table: dict[str, Counts] = field(default_factory=dict)
    # One line for each changed fact: its row, its key, and its old and new values.
    changes: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    # Of the events that were appended.
    positions: range = range(0)


def _sourced(draft: Draft, source: Source, rows: Sequence[int]) -> Draft:
    return Draft(*draft[:7], source.file, source.sha256, source.sheet, ordered_json([*rows]), source.note)


def _states(event: Event, model: type[SeriesFact], body: str) -> bool:
    return event.action != "retraction" and (event.schema_version, event.body) == (model.schema_version, body)


class _Plan:
    """What a batch would do to the log as it stood at a position."""

    def __init__(self, log: Log, position: int, batch: Batch, withdrawn: list[Entry[Any]]) -> None:
        from ledger.intake.remarks import remarks_on

        self.drafts = [fact_draft(entry.fact, "retraction", entry.event) for entry in withdrawn]
        self._withdrawn = {entry.event.position for entry in withdrawn}
        self.changes: list[str] = []
        self.findings: list[str] = []
        self.outcomes: dict[str, Counter[str]] = defaultdict(Counter)
        self.notes = batch.notes.copy()
        self._log, self._position, self._facts = log, position, log.facts(position)
        self._remarks = [*batch.remarks]
        self._clashes: list[str] = []
        by_model: dict[type[Fact], dict[str, ReadFact]] = defaultdict(dict)
        for (model, key), read in batch.facts.items():
            by_model[model][key] = read
        for model, incoming in by_model.items():
            self._compare_facts(model, incoming)
        for (series, subject, day), steps in batch.days.items():
            if isinstance(steps, ReadDay):
                self._compare_day(series, subject, day, steps)
            else:
                self._compare_steps(series, subject, day, steps)
        self._remarks += remarks_on(batch, self._facts)
        if self._clashes:
            raise InputError(
                f"{batch.failure} Problems found: {len(self._clashes):,}.", first_few(self._clashes)
            )

    def _compare_facts(self, model: type[Fact], incoming: dict[str, ReadFact]) -> None:
        first, last = ALL_MONTHS
        if model.within_one_month:
            months = sorted(read.fact.months()[0] for read in incoming.values())
            first, last = months[0], months[-1]
        stored = self._log.bearing_on(model, first, last, self._position) if self._position else []
        latest = {event.key: event for event in stored}
        for key, (fact, source, row) in incoming.items():
            earlier = latest.get(key)
            action: Action = "new"
            if earlier and earlier.action != "retraction":
                old = decode(model, earlier)
                if old == fact:
                    self.outcomes[model.table]["unchanged"] += 1
                    continue
                action = "correction"
                self._changed(
                    model, key_cells(fact), describe_change(value_cells(old), value_cells(fact)), source, row
                )
            else:
                self._new(model, earlier)
            self.drafts.append(_sourced(fact_draft(fact, action, earlier), source, [row]))
        if model.clash is not Fact.clash:
            standing = (
                e for e in latest.values() if e.action != "retraction" and e.position not in self._withdrawn
            )
            kept = [event for event in standing if event.key not in incoming]
            self._find_clashes(model, kept, list(incoming.values()))

    def _find_clashes(self, model: type[Fact], kept: list[Event], incoming: list[ReadFact]) -> None:
        groups: dict[object, list[tuple[Fact, str]]] = defaultdict(list)
        for event in kept:
            fact = decode(model, event)
            named = describe_fact(fact)
            where = f"position {event.position}; to replace it, first retract {named}"
            groups[getattr(fact, model.key_columns[0])].append((fact, where))
        for fact, source, row in incoming:
            group = groups[getattr(fact, model.key_columns[0])]
            self._clashes += [
                f"{source.place(row)}: {why} ({where})"
                for other, where in group
                if (why := fact.clash(other))
            ]
            group.append((fact, source.place(row)))

    def _compare_day(self, model: type[SeriesFact], subject: str, day: date, read: ReadDay) -> None:
        """A day that is all new, or just as its last event gave it, needs no look at its steps."""
        events = self._facts.series(model, subject, day).events if self._position else ()
        if not events:
            self.outcomes[model.table]["new"] += len(read.rows)
            draft = encoded_day_draft(model, subject, day, read.body, "new")
            self.drafts.append(_sourced(draft, read.source, read.rows))
        elif _states(events[-1][0], model, read.body):
            self.outcomes[model.table]["unchanged"] += len(read.rows)
        else:
            self._compare_steps(model, subject, day, read.by_step(model))

    def _compare_steps(
        self, model: type[SeriesFact], subject: str, day: date, steps: dict[int, ReadStep]
    ) -> None:
        stored = self._facts.series(model, subject, day)
        parts: dict[tuple[Source, Action, int | None], dict[int, StepValues]] = defaultdict(dict)
        for elapsed, (values, source, row) in sorted(steps.items()):
            old = stored.values.get(elapsed)
            # A doubt stands until its own row is corrected, so that row shares no event.
            apart = row if source.note and source.note.startswith(DOUBT) else None
            if old == values:
                self.outcomes[model.table]["unchanged"] += 1
            elif old is None:
                self._new(model, withdrawn[0] if (withdrawn := stored.latest(elapsed)) else None)
                parts[source, "new", apart][elapsed] = values
            else:
                change = describe_change(step_value_cells(model, old), step_value_cells(model, values))
                self._changed(model, step_key_cells(model, subject, day, elapsed), change, source, row)
                parts[source, "correction", apart][elapsed] = values
        for (source, action, _), part in parts.items():
            rows = [steps[elapsed][2] for elapsed in part]
            self.drafts.append(_sourced(day_draft(model, subject, day, part, action), source, rows))

    def _new(self, model: type[Fact], retraction: Event | None) -> None:
        self.outcomes[model.table]["new"] += 1
        if retraction:
            self.notes[
                f"Facts of {model.table} that stand again, after their retraction for {retraction.reason!r}"
            ] += 1

    def _changed(self, model: type[Fact], key: dict[str, str], change: str, source: Source, row: int) -> None:
        self.outcomes[model.table]["changed"] += 1
        self.changes.append(f"{source.place(row)}: {model.table} {describe_cells(key)}: {change}")

    def report(self, positions: range) -> ImportReport:
        # A reader's doubt is said once, as the finding that it becomes.
        remarks = (
            r for r in self._remarks if not any(f" {r.partition(': ')[2]} [" in own for own in self.findings)
        )
        overall = sum(self.outcomes.values(), Counter[str]())
        return ImportReport(
            overall["new"],
            overall["unchanged"],
            overall["changed"],
            {table: Counts(**outcome) for table, outcome in sorted(self.outcomes.items())},
            tuple(self.changes),
            (*remarks, *(f"{note}: {count:,}" for note, count in self.notes.items()), *self.findings),
            positions,
        )


def compare_batch(log: Log, position: int, batch: Batch) -> tuple[list[Draft], tuple[str, ...]]:
    """What an import at that position would append, and its remarks."""
    batch.raise_problems()
    plan = _Plan(log, position, batch, [])
    return plan.drafts, plan.report(range(0)).notes


def import_batch(
    log: Log,
    batch: Batch,
    reason: str | None,
    dry_run: bool,
    withdraw: Callable[[int], list[Entry[Any]]] = lambda position: [],
    amend: Callable[[int, list[Draft]], list[Draft]] = lambda position, drafts: drafts,
    review: Callable[[int, list[Draft]], list[str]] = lambda position, drafts: [],
) -> ImportReport:
    """`withdraw` names facts that make way for the batch's, and `amend` can add events. All go in at once.
    `review` adds its findings on them to the notes."""
    batch.raise_problems()
    plans = []

    def plan(position: int) -> list[Draft]:
        plans.append(made := _Plan(log, position, batch, withdraw(position)))
        if made.changes and not reason and not dry_run:
            raise ReasonNeededError(
                f"Nothing was imported. Changed facts need a --reason. Found: {len(made.changes):,}.",
                first_few(made.changes),
            )
        made.findings = review(position, made.drafts)
        return [] if dry_run else amend(position, made.drafts)

    positions = log.append(plan, reason, None if dry_run else batch.files)
    if not dry_run:
        log.database.create()
    if attached := len(batch.files.for_older_events):
        plans[-1].notes[ATTACHED] = attached
    return plans[-1].report(positions)
