"""The site: each page at its address, and the same data as JSON under /api."""

import inspect
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from datetime import UTC, datetime
from importlib.resources import files
from time import monotonic
from typing import Annotated, Any

from anyio import to_thread
from fastapi import FastAPI, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.middleware.trustedhost import TrustedHostMiddleware
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from events.calendar import local_day
from events.errors import LedgerError
from ledger import __version__
from ledger.api import PlainLedger
from ledger.store.database import StoreError
from ledger.web.models import PAGE_SIZE, File, Outline, Page, Paged, Problem
from ledger.web.responses import Renderer, as_attachment
from ledger.web.tasks import Lane, Moment, Route, Site, Task, routes_of
from ledger.web.work import Progress, Work, WorkerError
from ledger.web.worker import pages_class
from projections.core.missing import MissingDataError

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; script-src 'self'; connect-src 'self'; "
    "img-src data:; form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
}
_STATIC = {
    "/style.css": ("ledger.reports.html", "templates/style.css", "text/css"),
    "/site.css": ("ledger.web", "static/site.css", "text/css"),
    "/site.js": ("ledger.web", "static/site.js", "text/javascript"),
}
# How long a browser waits before it is shown the progress.
_PATIENCE_SECONDS = 1.0
_FAULT = "The program has a fault. The terminal that runs `capledger serve` has the details."
_PageNumber = Annotated[int, Query(ge=1, description=f"Long lists come {PAGE_SIZE} at a time")]


def create_app(
    ledger: PlainLedger,
    portfolio: bool | None = None,
    hosts: Iterable[str] = (),
    participant: str | None = None,
) -> FastAPI:
    site = Site(ledger._log.database.given, ledger.market.name, portfolio, participant)

    @asynccontextmanager
    async def working(app: FastAPI) -> AsyncIterator[None]:
        app.state.work = Work(site)
        app.state.renderer.compile()
        try:
            yield
        finally:
            await app.state.work.close()

    # FastAPI's own documentation pages load from a CDN, so /api stands in for them.
    app = FastAPI(
        title="capacity-ledger",
        version=__version__,
        docs_url=None,
        redoc_url=None,
        openapi_url="/api/openapi.json",
        lifespan=working,
    )
    # Without this, a web page could reach the site through a name of its own that it points at loopback.
    app.add_middleware(
        TrustedHostMiddleware, allowed_hosts=["127.0.0.1", "localhost", *hosts], www_redirect=False
    )
    app.add_middleware(_with_headers)
    pages = pages_class(site)
    app.state.ledger, app.state.renderer = ledger, Renderer(ledger.market, pages, participant)
    for name, own in routes_of(pages).items():
        _add_route(app, own, getattr(pages, name))
    for path, source in _STATIC.items():
        _add_static(app, path, *source)

    @app.get("/api", include_in_schema=False)
    async def documentation(request: Request) -> Response:
        return await _html(request, "api", schema=app.openapi())

    for kind in (LedgerError, RequestValidationError, HTTPException, Exception):
        app.add_exception_handler(kind, _refusal)
    return app


def _with_headers(app: ASGIApp) -> ASGIApp:
    """Starlette's simpler kind of middleware would hide it from a page that its visitor has left."""

    async def wrapped(scope: Scope, receive: Receive, send: Send) -> None:
        async def sent(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        await app(scope, receive, sent)

    return wrapped


def _add_static(app: FastAPI, path: str, package: str, name: str, media_type: str) -> None:
    content = (files(package) / name).read_bytes()

    @app.get(path, include_in_schema=False)
    async def static() -> Response:
        return Response(content, media_type=media_type, headers={"Cache-Control": "max-age=600"})


def _add_route(app: FastAPI, route: Route, method: Any) -> None:
    signature, name = inspect.signature(method), method.__name__
    keyword = inspect.Parameter.KEYWORD_ONLY
    parameters = [own.replace(kind=keyword) for own in list(signature.parameters.values())[1:]]
    parameters.insert(0, inspect.Parameter("request", keyword, annotation=Request))

    async def as_json(request: Request, page: int = 1, **arguments: Any) -> Response:
        found = await _answer(request, name, route.lane, arguments, may_be_early=False)
        if isinstance(found, Progress):
            return Response(status_code=202)
        shown = found.at(page) if isinstance(found, Paged) else found
        return Response(shown.model_dump_json(), media_type="application/json")

    async def as_html(request: Request, **arguments: Any) -> Response:
        is_file = signature.return_annotation is File or "download" in request.query_params
        # Only a browser can be asked to come back. Any other program gets the whole answer.
        is_browser = "text/html" in request.headers.get("accept", "") and not is_file
        found = await _answer(request, name, route.lane, arguments, may_be_early=is_browser)
        if isinstance(found, Progress):
            return await _html(request, "progress", 202, progress=found)
        if isinstance(found, File):
            return as_attachment(found)
        if is_file:
            renderer, outline = request.app.state.renderer, await _outline(request)
            return as_attachment(await to_thread.run_sync(renderer.download, request, found, outline))
        return await _html(request, name, page=found, as_of=arguments.get("as_of"))

    vars(as_html)["__signature__"] = inspect.Signature(parameters)
    for address in (route.path, "/") if name == "overview" else (route.path,):
        app.get(address, include_in_schema=False)(as_html)
    if issubclass(signature.return_annotation, Page):
        if issubclass(signature.return_annotation, Paged):
            parameters.append(inspect.Parameter("page", keyword, default=1, annotation=_PageNumber))
        vars(as_json)["__signature__"] = signature.replace(parameters=parameters)
        refusals: dict[int | str, dict[str, Any]] = {
            status: {"model": Problem} for status in (400, 409, "4XX")
        }
        described = inspect.getdoc(method)
        app.get(f"/api{route.path}", name=name, description=described, responses=refusals)(as_json)


async def _moment(request: Request) -> Moment:
    if not hasattr(request.state, "moment"):
        position, hash = await to_thread.run_sync(request.app.state.ledger.head)
        request.state.moment = Moment(position, hash, local_day(datetime.now(UTC)))
        request.app.state.work.latest = request.state.moment
    moment: Moment = request.state.moment
    return moment


async def _answer(
    request: Request, method: str, lane: Lane, arguments: dict[str, Any], may_be_early: bool
) -> Any:
    """An early answer is the progress so far, or a page that still lacks its asides."""
    work: Work = request.app.state.work
    given = ((name, tuple(own) if isinstance(own, list) else own) for name, own in arguments.items())
    task = Task(method, tuple(given), await _moment(request))
    deadline = monotonic() + _PATIENCE_SECONDS if may_be_early else None
    # A page that is already showing says so by this header, and can wait for its asides.
    is_urgent = may_be_early and "wait" not in request.headers.get("prefer", "")
    with work.visit(task.moment):
        while True:
            job = work.start(task, lane)
            if not await work.wait([job], deadline, request.is_disconnected):
                return job.progress()
            value, wanted = job.running.result()
            if not wanted:
                return value
            work.forget(task, job)
            asides = [work.start(own, Lane.ASIDE) for own in wanted]
            if not await work.wait(asides, 0 if is_urgent else deadline, request.is_disconnected):
                if is_urgent or not may_be_early:
                    return value
                is_urgent, deadline = True, None


async def _outline(request: Request) -> Outline | None:
    """None where the ledger cannot be read, so that the refusal can still be shown."""
    try:
        found = await _answer(request, "outline", Lane.STORED, {}, may_be_early=False)
    except LedgerError:
        return None
    return found if isinstance(found, Outline) else None


async def _html(request: Request, template: str, status: int = 200, **context: Any) -> Response:
    renderer: Renderer = request.app.state.renderer
    return await to_thread.run_sync(
        renderer.html, request, template, status, await _outline(request), context
    )


async def _refusal(request: Request, error: Exception) -> Response:
    if isinstance(error, LedgerError):
        is_ours = isinstance(error, StoreError | WorkerError)
        status = 503 if is_ours else 409 if isinstance(error, MissingDataError) else 400
        problem = Problem(summary=error.summary, problems=list(error.problems))
        if isinstance(error, StoreError) and request.app.state.renderer.participant is not None:
            problem = Problem(summary="The ledger cannot be read just now.", problems=[])
    elif isinstance(error, RequestValidationError):
        listed = [f"{detail['loc'][-1]}: {detail['msg']}" for detail in error.errors()]
        status, problem = 400, Problem(summary="That address cannot be read.", problems=listed)
    elif isinstance(error, HTTPException):
        words = {404: "There is no such page.", 405: "The site is read-only."}
        status = error.status_code
        problem = Problem(summary=words.get(status, error.detail), problems=[])
    else:
        status, problem = 500, Problem(summary=_FAULT, problems=[])
    if request.url.path.startswith("/api/"):
        reply: Response = JSONResponse(problem.model_dump(), status)
    else:
        # Asking a locked database for the menu would double the wait.
        outline = await _outline(request) if status < 500 else None
        context = {"problem": problem, "status": status}
        reply = request.app.state.renderer.html(request, "problem", status, outline, context)
    # A fault's reply passes through no middleware.
    reply.headers.update(_HEADERS)
    return reply
