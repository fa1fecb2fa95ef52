"""The site: each page at its address, and the same data as JSON under /api."""

import inspect
from collections.abc import Awaitable, Callable, Iterable
from datetime import UTC, date, datetime
from functools import lru_cache
from importlib.resources import files
from threading import Lock
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, JSONResponse
from starlette.exceptions import HTTPException
from starlette.middleware.trustedhost import TrustedHostMiddleware

from events.calendar import local_day
from events.errors import LedgerError
from ledger import __version__
from ledger.api import PlainLedger
from ledger.markets import part_of
from ledger.reports.html.rendering import environment
from ledger.store.database import StoreError
from ledger.web.models import Page, Problem
from ledger.web.pages import Pages
from projections.core.missing import MissingDataError

_PAGES_KEPT = 200
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; img-src data:; form-action 'self'; "
    "frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
}


def create_app(ledger: PlainLedger, portfolio: bool | None = None, hosts: Iterable[str] = ()) -> FastAPI:
    # FastAPI's own documentation pages load from a CDN, so /api stands in for them.
    app = FastAPI(
        title="capacity-ledger",
        version=__version__,
        docs_url=None,
        redoc_url=None,
        openapi_url="/api/openapi.json",
    )
    # Without this, a web page could reach the site through a name of its own that it points at loopback.
    app.add_middleware(
        TrustedHostMiddleware, allowed_hosts=["127.0.0.1", "localhost", *hosts], www_redirect=False
    )
    own: type[Pages] | None = part_of(ledger.market.name, "pages", "PAGES")
    pages, turn = (own or Pages)(ledger, portfolio), Lock()
    app.state.templates = environment("ledger.web", *[f"ledger.markets.{ledger.market.name}"] * bool(own))
    app.state.site = {"market": ledger.market, "menu": pages.menu, "links_of": pages.links_of}

    # A page holds good until the last event's hash or the day changes.
    @lru_cache(_PAGES_KEPT)
    def compute(
        method: Callable[..., Page], given: tuple[tuple[str, Any], ...], head: tuple[int, str], day: date
    ) -> Page:
        arguments = dict(given)
        position = head[0] if arguments.get("as_of") is None else ledger.position_at(arguments["as_of"])
        ledger.warnings.clear()
        page = method(**arguments | ({"as_of": str(position)} if "as_of" in arguments else {}))
        page.position, page.warnings = position, list(dict.fromkeys(ledger.warnings))
        ledger.warnings.clear()
        return page

    def computed(method: Callable[..., Page], arguments: dict[str, Any]) -> Page:
        given = tuple(
            (name, tuple(value) if isinstance(value, list) else value) for name, value in arguments.items()
        )
        # One at a time: a run's results are shared between requests, and Python would not run two faster.
        with turn:
            return compute(method, given, ledger.head(), local_day(datetime.now(UTC)))

    for path, name in pages.routes.items():
        _add_page(app, path, getattr(pages, name), computed)

    @app.get("/api", include_in_schema=False)
    def documentation(request: Request) -> HTMLResponse:
        return _render("api", request, schema=app.openapi())

    @app.get("/style.css", include_in_schema=False)
    def style() -> Response:
        return Response(
            (files("ledger.reports.html") / "templates/style.css").read_bytes(), media_type="text/css"
        )

    @app.middleware("http")
    async def with_headers(request: Request, following: Callable[[Request], Awaitable[Response]]) -> Response:
        response = await following(request)
        response.headers.update(_HEADERS)
        return response

    for kind in (LedgerError, RequestValidationError, HTTPException):
        app.add_exception_handler(kind, _refusal)
    return app


def _add_page(app: FastAPI, path: str, method: Callable[..., Page], computed: Callable[..., Page]) -> None:
    signature = inspect.signature(method)

    def as_json(**arguments: Any) -> Response:
        return Response(computed(method, arguments).model_dump_json(), media_type="application/json")

    def as_html(request: Request, **arguments: Any) -> HTMLResponse:
        return _render(
            method.__name__, request, page=computed(method, arguments), as_of=arguments.get("as_of")
        )

    request = inspect.Parameter("request", inspect.Parameter.POSITIONAL_OR_KEYWORD, annotation=Request)
    vars(as_json)["__signature__"] = signature
    vars(as_html)["__signature__"] = inspect.Signature([request, *signature.parameters.values()])
    refusals: dict[int | str, dict[str, Any]] = {status: {"model": Problem} for status in (400, 409, "4XX")}
    app.get(f"/api{path}", name=method.__name__, description=inspect.getdoc(method), responses=refusals)(
        as_json
    )
    for address in (path, "/") if path == "/months" else (path,):
        app.get(address, include_in_schema=False)(as_html)


def _render(template: str, request: Request, status: int = 200, **context: Any) -> HTMLResponse:
    state = request.app.state
    text = state.templates.get_template(f"{template}.html").render(request=request, **state.site, **context)
    return HTMLResponse(text, status)


def _refusal(request: Request, error: Exception) -> Response:
    if isinstance(error, LedgerError):
        status = 503 if isinstance(error, StoreError) else 409 if isinstance(error, MissingDataError) else 400
        problem = Problem(summary=error.summary, problems=list(error.problems))
    elif isinstance(error, RequestValidationError):
        listed = [f"{detail['loc'][-1]}: {detail['msg']}" for detail in error.errors()]
        status, problem = 400, Problem(summary="That address cannot be read.", problems=listed)
    else:
        assert isinstance(error, HTTPException)
        words = {404: "There is no such page.", 405: "The site is read-only."}
        status, problem = (
            error.status_code,
            Problem(summary=words.get(error.status_code, error.detail), problems=[]),
        )
    if request.url.path.startswith("/api/"):
        return JSONResponse(problem.model_dump(), status)
    return _render("problem", request, status, problem=problem)
