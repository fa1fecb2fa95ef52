"""A report as records, for a template or for JSON. Numbers are decimal strings."""

from decimal import Decimal
from typing import Annotated, Any

from pydantic import BaseModel, PlainSerializer

from ledger.reports.formats import cell_text
from projections.core.report import Report


def _plain(value: Any) -> Any:
    return cell_text(value) if isinstance(value, Decimal) else value


Value = Annotated[Any, PlainSerializer(_plain, when_used="json")]


class Table(BaseModel):
    columns: list[str]
    rows: list[dict[str, Value]]

    @classmethod
    def of(cls, report: Report) -> "Table":
        rows = [dict(zip(report.columns, row, strict=True)) for row in report.rows]
        return cls.model_construct(columns=list(report.columns), rows=rows)

    def with_rows(self, rows: list[dict[str, Value]]) -> "Table":
        return Table.model_construct(columns=self.columns, rows=rows)
