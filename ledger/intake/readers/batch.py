"""The facts of one import as they are read, with where each came from and what is wrong."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from operator import itemgetter
from typing import TYPE_CHECKING, NamedTuple

from events.base import Fact, SeriesFact
from events.codec import (
    SeriesDay,
    StepValues,
    describe_cells,
    describe_change,
    key_cells,
    key_of,
    step_key_cells,
    step_value_cells,
    step_values,
    value_cells,
)
from events.errors import InputError, first_few
from ledger.store.attachments import Attachments

if TYPE_CHECKING:
    from events.bills import Bill


class Source(NamedTuple):
    file: str
    sha256: str | None = None
    sheet: str | None = None
    # What the reader did to these rows, where the fact is not simply what the row says.
    note: str | None = None

    def place(self, row: int | None = None, column: str = "") -> str:
        sheet = f" [{self.sheet}]" if self.sheet else ""
        return (
            f"{self.file}{sheet}" + (f", row {row}" if row else "") + (f", column {column}" if column else "")
        )


class ReadFact(NamedTuple):
    fact: Fact
    source: Source
    row: int


class ReadBill(NamedTuple):
    bill: "Bill"
    source: Source


Progress = Callable[[str, int, int], None]
ReadStep = tuple[StepValues, Source, int]


class ReadDay(NamedTuple):
    """Steps of one subject and day from one sheet.

    They wait as their event's body, so that a file's cells can go as soon as it has been read.
    """

    body: str
    source: Source
    rows: Sequence[int]

    def by_step(self, model: type[SeriesFact]) -> dict[int, ReadStep]:
        steps = SeriesDay.model_validate_json(self.body).by_step(model).items()
        return {n: (own, self.source, row) for (n, own), row in zip(steps, self.rows, strict=True)}


@dataclass
class Batch:
    failure: str = "Nothing was imported."
    # A statement that lists a line twice may be billing it twice.
    takes_repeats: bool = True
    facts: dict[tuple[type[Fact], str], ReadFact] = field(default_factory=dict)
    days: dict[tuple[type[SeriesFact], str, date], ReadDay | dict[int, ReadStep]] = field(
        default_factory=dict
    )
    bills: list[ReadBill] = field(default_factory=list)
    files: Attachments = field(default_factory=Attachments)
    # What the readers did that the user should know, and how often.
    notes: Counter[str] = field(default_factory=Counter)
    # The same, where each concerns one file.
    remarks: list[str] = field(default_factory=list)
    # Told how far the reading has come: of the files where the name is empty, else of one sheet's rows.
    on_progress: Progress = lambda name, done, total: None
    _problems: dict[str, list[tuple[int, str]]] = field(default_factory=dict)

    def apart(self) -> "Batch":
        """For rows that are no facts. It takes no repeats, and shares this one's problems and remarks."""
        return Batch(takes_repeats=False, remarks=self.remarks, _problems=self._problems)

    def add(self, fact: Fact, source: Source, row: int) -> None:
        if isinstance(fact, SeriesFact):
            subject = getattr(fact, fact.key_columns[0])
            self.add_step(type(fact), subject, fact.day_and_step(), step_values(fact), source, row)
            return
        read = ReadFact(fact, source, row)
        earlier = self.facts.setdefault((type(fact), key_of(fact)), read)
        if earlier is not read:
            change = describe_change(value_cells(earlier.fact), value_cells(fact))
            self._repeat(key_cells(fact), change, earlier.source.place(earlier.row), source, row)

    def add_day(self, model: type[SeriesFact], subject: str, day: date, read: ReadDay) -> None:
        if self.days.setdefault((model, subject, day), read) is not read:
            for elapsed, (values, source, row) in read.by_step(model).items():
                self.add_step(model, subject, (day, elapsed), values, source, row)

    def add_step(
        self,
        model: type[SeriesFact],
        subject: str,
        when: tuple[date, int],
        values: StepValues,
        source: Source,
        row: int,
    ) -> None:
        read, (day, elapsed) = (values, source, row), when
        steps = self.days.setdefault((model, subject, day), {})
        if isinstance(steps, ReadDay):
            steps = self.days[model, subject, day] = steps.by_step(model)
        earlier = steps.setdefault(elapsed, read)
        if earlier is not read:
            change = describe_change(step_value_cells(model, earlier[0]), step_value_cells(model, values))
            key = step_key_cells(model, subject, day, elapsed)
            self._repeat(key, change, earlier[1].place(earlier[2]), source, row)
            # Whole days are read before single rows, but the first row is the one to cite.
            if earlier[1] == source and row < earlier[2]:
                steps[elapsed] = read

    def _repeat(self, key: dict[str, str], change: str, earlier: str, source: Source, row: int) -> None:
        if change or not self.takes_repeats:
            # Taking the later row would make the result depend on the order of files.
            repeated = f"{describe_cells(key)} ({change or 'the same'})"
            self.problem(source, f"expected each key once, but {earlier} also gives {repeated}", row)
        else:
            self.notes["Rows that repeat another of this import, taken once"] += 1

    def problem(self, source: Source, message: str, row: int | None = None, column: str = "") -> None:
        problem = row or 0, f"{source.place(row, column)}: {message}"
        self._problems.setdefault(source.place(), []).append(problem)

    def raise_problems(self) -> None:
        listed = []
        for file, problems in self._problems.items():
            # Whole days are read before single rows.
            listed += first_few([text for _, text in sorted(problems, key=itemgetter(0))], f"{file}: ")
        if listed:
            count = sum(map(len, self._problems.values()))
            raise InputError(f"{self.failure} Problems found: {count:,}.", listed)
