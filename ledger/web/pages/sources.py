"""Facts, and the files that they came from. The docstrings are the JSON API's documentation."""

from typing import Annotated

from fastapi import Query
from pydantic import Field

from ledger.intake.sources import cited_file, rows_around
from ledger.reports.html.tables import Table
from ledger.web.models import File, Page, Paged
from ledger.web.pages.histories import Histories
from ledger.web.tasks import Lane, route

_MOST_ROWS = 5000


class FactPage(Page):
    table: str
    key: str | None
    event_position: int
    file: str | None
    sheet: str | None
    sha256: str | None
    note: str | None
    hash: str
    history: Table = Field(description="Every version, oldest first")


class FilesPage(Page):
    files: Table = Field(description="Each table of each imported file, the latest first")


class FilePage(Paged):
    long = ("rows",)

    event_position: int
    file: str
    sheet: str | None
    sha256: str
    marked: list[int] = Field(description="The row asked for, or else those that the event cites")
    rows: Table = Field(
        description=f"One page of up to {_MOST_ROWS:,} rows around it, as they are in the file"
    )
    row_before: int | None = Field(description="In a longer file, the last row before those")
    row_after: int | None = Field(description="In a longer file, the first row after those")

    def listed(self) -> dict[str, Table]:
        marked = set(self.marked)
        return {
            "rows": self.rows.with_rows([row | {"is_marked": row["row"] in marked} for row in self.rows.rows])
        }


class Sources(Histories):
    @route("/facts/{position}", Lane.DERIVATIONS)
    def fact(
        self,
        position: int,
        key: Annotated[str | None, Query(description="One hour of a day's event, by its key")] = None,
    ) -> FactPage:
        """An event's source, and the history of its facts."""
        event, history = self._ledger.fact_history(position, key)
        return FactPage(
            table=event.kind,
            key=key,
            event_position=event.position,
            file=event.source_file,
            sheet=event.source_sheet,
            sha256=event.source_sha256,
            note=event.source_note,
            hash=event.hash,
            history=Table.of(history),
        )

    @route("/files", Lane.HISTORIES)
    def files(self) -> FilesPage:
        """The files that were imported."""
        return FilesPage(files=Table.of(self.file_list()))

    @route("/files/{position}")
    def file(
        self,
        position: int,
        row: Annotated[int | None, Query(ge=1, description="By default the event's")] = None,
    ) -> FilePage:
        """The file that an event cites, open at a row."""
        event, content = cited_file(self._ledger.log_itself, position)
        found = rows_around(event, content, row, _MOST_ROWS)
        return FilePage(
            event_position=position,
            file=event.source_file or "",
            sheet=event.source_sheet,
            sha256=event.source_sha256 or "",
            marked=found.marked,
            rows=Table.of(found.rows),
            row_before=found.before,
            row_after=found.after,
        )

    @route("/files/{position}/original", Lane.DERIVATIONS)
    def original(self, position: int) -> File:
        event, content = cited_file(self._ledger.log_itself, position)
        # A member of an archive is kept within it.
        return File((event.source_file or "").partition("/")[0], content)
