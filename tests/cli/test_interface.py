"""What a release has named stays. `interface.txt` lists it; names may be added to it, and never taken out."""

import inspect
from collections import defaultdict
from dataclasses import fields
from pathlib import Path

import typer

import events
import ledger
from ledger.api import PlainLedger
from ledger.api.arguments import FileOptions, Options
from ledger.cli import app
from ledger.closing.approvals import Approval
from ledger.closing.issuing import Issued
from ledger.closing.verification import Verification
from ledger.intake.importing import ImportReport
from ledger.web.app import create_app
from projections.core.terms import Citation

RELEASED = Path(__file__).resolve().parents[1] / "fixtures/interface.txt"


def python_names():
    yield "ledger exports", ledger.__all__
    for name, method in inspect.getmembers(ledger.Ledger, inspect.isfunction):
        if name == "__init__" or not name.startswith("_"):
            _, *parameters = inspect.signature(method).parameters.values()
            yield f"Ledger.{name}", [argument(n, p) for n, p in enumerate(parameters)]
    for kind in (Options, FileOptions):
        yield f"{kind.__name__} keywords", list(kind.__annotations__)
    for kind in (ImportReport, Issued, Approval, Verification, Citation):
        yield f"{kind.__name__} fields", [field.name for field in fields(kind)]
    for name in events.__all__:
        model = getattr(events, name)
        yield (
            f"events.{name}, table {model.table}",
            [column + "!" * field.is_required() for column, field in model.model_fields.items()],
        )


def attribute_names(own):
    tree = own.explain("2016-07", "fca_payment", "R0001")
    for thing in (own, tree, own.verify(), ledger.LedgerError("")):
        yield f"{type(thing).__name__} attributes", [name for name in dir(thing) if not name.startswith("_")]


def argument(place, parameter):
    name = parameter.name
    if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
        return f"*{name}"
    is_required = parameter.default is parameter.empty
    return (name if parameter.kind is parameter.KEYWORD_ONLY else f"{place}={name}") + "!" * is_required


def command_names(group=None, prefix=""):
    for own, command in (group or typer.main.get_command(app)).commands.items():
        name = prefix + own
        if hasattr(command, "commands"):
            yield from command_names(command, f"{name} ")
        spelt = ((p, flag) for p in command.params for flag in (*p.opts, *p.secondary_opts))
        yield f"capledger {name}", [flag + "!" * parameter.required for parameter, flag in spelt]


def market_names(own, month, period):
    market = own.market
    yield f"{market.name} codes", list(market.codes)
    yield f"{market.name} explains", list(market.determinants().quantities)
    yield f"{market.name} rules", list(market.rule_book.built_in.parameters)
    yield f"{market.name} rule files", list(market.rule_book.shipped())
    for path, methods in create_app(own).openapi()["paths"].items():
        parameters = methods["get"].get("parameters", ())
        yield f"{market.name} {path}", [p["name"] + "!" * p["required"] for p in parameters]
    offered = market.determinants()
    for tables, when in ((offered.monthly_tables, month), (offered.period_tables, period)):
        for name in tables:
            yield f"{market.name} show {name}", own.show(name, when).columns


def output_columns(own, month):
    Path("bill.csv").write_text(f"month,participant,code,subject,amount\n{month},X,bilateral,Y,1\n")
    reports = {
        "settle": own.settle(month),
        "replay": own.replay(month),
        "replay --by": own.replay(month, by="code"),
        "forecast": own.forecast(month),
        "forecast --assumed": own.assumptions(month),
        "rules": own.rules(),
        "issue": own.issue(month, accept_warnings=True).adjustments,
        "statement": own.statement(month),
        "check": own.check(month),
        "setup": own.setup(),
        "status": own.status(month),
        "diff": own.diff(month),
        "reconcile": own.reconcile("bill.csv"),
        "reconcile --causes": own.reconcile("bill.csv", causes=True),
        "dispute list": own.disputes(),
        "journal": own.journal(month, participant="LSE001"),
        "log": own.log(),
        "log TABLE": own.log("zones"),
        "log statements": own.log("statements"),
        "log TABLE KEY": own.log("zones", {"period": "2016-17"}),
    }
    return ((f"{name} columns", report.columns) for name, report in reports.items())


def test_every_released_name_stands_and_nothing_new_is_required(run):
    run("demo", "--resources", 12, "--load-servers", 3)
    run("demo", "--market", "pjm")
    isone, pjm = (
        PlainLedger("capledger-demo/ledger.db"),
        PlainLedger("capledger-demo-pjm/ledger.db", market="pjm"),
    )
    now = {
        **dict(python_names()),
        **dict(attribute_names(ledger.Ledger("capledger-demo/ledger.db"))),
        **dict(command_names()),
        **dict(market_names(isone, "2016-08", "2018-19")),
        **dict(market_names(pjm, "2014-07", "2014-15")),
        **dict(output_columns(isone, "2016-08")),
    }
    promised = defaultdict(list)
    for line in RELEASED.read_text().splitlines():
        owner, _, listed = line.partition(":")
        promised[owner] += listed.split()
    for owner, released in promised.items():
        assert {name.rstrip("!") for name in released} <= {name.rstrip("!") for name in now[owner]}, owner
        assert {name for name in now[owner] if name.endswith("!")} <= set(released), owner
        if " show " in owner or owner.endswith(" columns"):
            assert list(now[owner][: len(released)]) == released, owner
