"""A page's data as HTML, and its tables as files."""

import re
from collections.abc import Mapping
from functools import partial
from typing import Any
from urllib.parse import quote, urlencode

from fastapi import Request, Response
from fastapi.responses import HTMLResponse

from events.errors import InputError
from ledger.markets import part_of
from ledger.reports.formats import as_csv_file
from ledger.reports.html.rendering import environment, month_name
from ledger.reports.workbooks import as_workbook, warnings_sheet
from ledger.web import charts
from ledger.web.listing import Choice, Listing, Row
from ledger.web.models import File, Outline, Page
from ledger.web.pages.base import Base
from projections.core.market import Market

_MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
# A source file may have a column of that name too.
_MONTH = re.compile(r"[1-9][0-9]{3}-(0[1-9]|1[0-2])")
_OF_A_TABLE = ("table", "sort", "filter", "page", "download")


def as_attachment(file: File) -> Response:
    """A browser saves it, and never shows it as a page of this site."""
    name = re.sub(r'[\x00-\x1f\\/:*?"<>|]', "_", file.name)
    media_type = _MEDIA_TYPES.get(name.rpartition(".")[2].lower(), "application/octet-stream")
    disposition = f"attachment; filename*=UTF-8''{quote(name, errors='replace')}"
    return Response(file.content, media_type=media_type, headers={"Content-Disposition": disposition})


def _changed(request: Request, **changes: object) -> str:
    """This address with another query. Without `table`, it leaves out how any table was arranged."""
    dropped = {*changes, *_OF_A_TABLE}
    kept = [(name, value) for name, value in request.query_params.multi_items() if name not in dropped]
    given = [(name, value) for name, value in changes.items() if value not in (None, "")]
    return f"{quote(request.url.path)}?{urlencode([*kept, *given])}".removesuffix("?")


class Renderer:
    def __init__(self, market: Market, pages: type[Base], participant: str | None) -> None:
        has_own = part_of(market.name, "pages", "PAGES") is not None
        self._templates = environment("ledger.web", *[f"ledger.markets.{market.name}"] * has_own)
        self._templates.globals["charts"] = charts
        self._market, self._pages, self.participant = market, pages, participant

    def compile(self) -> None:
        """Beforehand, so that no visitor waits for it."""
        for name in self._templates.list_templates(["html"]):
            self._templates.get_template(name)

    def html(
        self,
        request: Request,
        template: str,
        status: int,
        outline: Outline | None,
        context: Mapping[str, Any],
    ) -> Response:
        outline = outline or Outline()
        text = self._templates.get_template(f"{template}.html").render(
            request=request,
            market=self._market,
            outline=outline,
            only=self.participant,
            listing=partial(self._listing, request, context.get("page") or Page(), outline),
            is_resource=partial(self._is_resource, outline),
            changed=partial(_changed, request),
            tabs_of=partial(self._pages.tabs_of, self._market, outline),
            **context,
        )
        return HTMLResponse(text, status)

    def _is_resource(self, outline: Outline, column: str, row: Row) -> bool:
        is_named = column == "resource" or (
            column == "subject" and self._market.is_of_a_resource(row.get("code", ""))
        )
        return is_named and row[column] in outline.resources

    def _label(self, outline: Outline, column: str, row: Row) -> str:
        if self._is_resource(outline, column, row):
            return outline.resources[row[column]]
        if column == "code" and row[column] in self._market.codes:
            return self._market.codes[row[column]].name
        return month_name(row[column]) if column == "month" and _MONTH.fullmatch(str(row[column])) else ""

    def _listing(self, request: Request, page: Page, outline: Outline, name: str, size: int = 1) -> Listing:
        tables, chosen = page.listed(), request.query_params.get("table") or page.main_table()
        if chosen not in tables:
            raise InputError(f"table: expected one of {', '.join(tables)}.")
        choice = Choice.of(request.query_params) if name == chosen else Choice()
        return Listing(name, tables[name], choice, partial(self._label, outline), size)

    def download(self, request: Request, page: Page, outline: Outline | None) -> File:
        kind, name = request.query_params["download"], request.query_params.get("table") or page.main_table()
        if kind not in _MEDIA_TYPES:
            raise InputError(f"download: expected {' or '.join(_MEDIA_TYPES)}.")
        report = self._listing(request, page, outline or Outline(), name).report(page.warnings)
        sheets = {name.replace("_", " ").capitalize(): report, **warnings_sheet(report.warnings)}
        whose, version = (
            map(request.query_params.get, ("participant", "id", "resource")),
            vars(page).get("version"),
        )
        parts = (*request.url.path.split("/")[2:], *whose, version and f"version {version}", name)
        stem = " ".join(dict.fromkeys(filter(None, parts)))
        return File(f"{stem}.{kind}", as_csv_file(report) if kind == "csv" else as_workbook(sheets))
