"""One replay for each of many rule sets, on any executor."""

import os
import pickle
import threading
import zlib
from collections import defaultdict
from collections.abc import Callable, Generator, Iterable, Mapping
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import closing, nullcontext
from hashlib import sha256
from itertools import product
from pathlib import Path
from typing import NamedTuple

from events.base import Fact
from events.calendar import Month
from events.errors import InputError, LedgerError, first_few
from events.issued import IssuedStatement
from events.record import Event
from ledger.store.log import Log
from ledger.views.cores import core_count
from ledger.views.overlay import Overlay
from ledger.views.revised_rules import RuleFile, rule_file
from ledger.views.view import BASELINE_LACKS, Basis, Settled, View
from projections.core.facts import Facts
from projections.core.report import Report, Row
from projections.core.rules import Change, Rules, Setting, read_revision
from projections.markets import market_named

# Values for each of some parameters, to be tried in every combination; or else the rule sets one by one.
Sweep = Mapping[str, Iterable[object]] | Iterable[Mapping[str, object] | RuleFile]
Revisions = tuple[Setting, ...]
Outcomes = Generator[tuple[str, Settled], None, None]

# Each task carries the facts, since a worker may not reach the database.
_MOST_TASKS = 200
_worker = threading.local()


class _Study(NamedTuple):
    packed_events: bytes
    market: str
    portfolio: bool
    months: list[Month]
    zoned: bool


class _Task(NamedTuple):
    revisions: Revisions = ()
    reclear: bool = False
    overlay: Overlay | None = None


class _Snapshot:
    """Stands in for the log. A worker keeps it, and so decodes each fact once for all its rule sets."""

    def __init__(self, packed_events: bytes) -> None:
        self.digest = sha256(packed_events).digest()
        self._by_kind: dict[str, list[Event]] = defaultdict(list)
        for fields in pickle.loads(zlib.decompress(packed_events)):
            event = Event._make(fields)
            self._by_kind[event.kind].append(event)
        self._facts = Facts(self._bearing_on)

    def _bearing_on(self, model: type[Fact], first: Month, last: Month) -> list[Event]:
        return [e for e in self._by_kind[model.table] if e.last_month >= first and e.first_month <= last]

    def facts(self, position: int) -> Facts:
        return self._facts


def _settle_each(study: _Study, tasks: list[_Task]) -> list[Settled | LedgerError]:
    snapshot = getattr(_worker, "snapshot", None)
    if snapshot is None or snapshot.digest != sha256(study.packed_events).digest():
        snapshot = _worker.snapshot = _Snapshot(study.packed_events)
    market, found = market_named(study.market), list[Settled | LedgerError]()
    built_in = market.rule_book.built_in
    for revisions, reclear, overlay in tasks:
        rules = Rules(built_in.parameters, built_in.built_in, revisions)
        basis = Basis(market, 0, rules, study.portfolio, overlay=overlay)
        try:
            found.append(View(snapshot, basis).settled(study.months, reclear, study.zoned))
        except LedgerError as error:
            found.append(error)
    return found


def variants(basis: Basis, sweep: Sweep) -> dict[str, Revisions]:
    """By their labels. All are checked before any is settled."""
    if isinstance(sweep, Mapping):
        if any(isinstance(values, str) or not isinstance(values, Iterable) for values in sweep.values()):
            raise InputError("sweep: expected a list of values for each parameter.")
        sweep = [dict(zip(sweep, values, strict=True)) for values in product(*sweep.values())]
    if isinstance(sweep, str) or not isinstance(sweep, Iterable):
        raise InputError(f"sweep: expected a mapping, or a list of mappings or rule files; found {sweep!r}.")
    found, rules = {}, basis.rules
    for item in sweep:
        if isinstance(item, str | os.PathLike):
            changes = read_revision(*rule_file(basis.market, Path(item)))
            found[os.fspath(item)] = rules.revised(changes).revisions
        elif isinstance(item, Mapping):
            revisions = rules.revised(Change(key, value, "--sweep") for key, value in item.items()).revisions
            own = revisions[len(rules.revisions) :]
            found[" ".join(f"{s.key}={s.dated_value()}" for s in own)] = revisions
        else:
            raise InputError(f"sweep: expected each rule set as a mapping or a rule file; found {item!r}.")
    if not any(found):
        raise InputError("sweep: expected at least one parameter and value.")
    return found


def _outcomes(
    study: _Study, tasks: list[_Task], executor: Executor | None
) -> Generator[Settled | LedgerError, None, None]:
    size = -(-len(tasks) // _MOST_TASKS)
    with nullcontext(executor) if executor else ProcessPoolExecutor(min(core_count(), len(tasks))) as pool:
        waiting = []
        try:
            for n in range(0, len(tasks), size):
                waiting.append(pool.submit(_settle_each, study, tasks[n : n + size]))
            while waiting:
                yield from waiting.pop(0).result()
        except BrokenExecutor:
            raise LedgerError("A worker died, perhaps for want of memory. Try fewer --workers.") from None
        finally:
            for future in waiting:
                future.cancel()


def settle_each(
    log: Log,
    basis: Basis,
    months: list[Month],
    rule_sets: Mapping[str, Revisions],
    *,
    reclear: bool,
    zoned: bool,
    executor: Executor | None,
) -> Outcomes:
    """The baseline, and then each rule set, with their labels."""
    events = [tuple(event) for event in log.scan(last=basis.position) if event.kind != IssuedStatement.table]
    packed = zlib.compress(pickle.dumps(events), 1)
    study = _Study(packed, basis.market.name, basis.portfolio, months, zoned)
    tasks = [_Task(), *(_Task(revisions, reclear, basis.overlay) for revisions in rule_sets.values())]
    with closing(_outcomes(study, tasks, executor)) as outcomes:
        for place, (label, outcome) in enumerate(
            zip(("the rules in force", *rule_sets), outcomes, strict=True)
        ):
            if isinstance(outcome, LedgerError):
                hint = [BASELINE_LACKS] if basis.overlay and not place else []
                raise type(outcome)(f"Under {label}: {outcome.summary}", [*outcome.problems, *hint])
            yield label, outcome


def attributed(warnings: Mapping[str, Iterable[str]]) -> tuple[str, ...]:
    """Given each rule set's. One that only some of them have says which."""
    labels: dict[str, list[str]] = defaultdict(list)
    for label, own in warnings.items():
        for warning in dict.fromkeys(own):
            labels[warning].append(label)
    return tuple(
        warning if len(own) == len(warnings) else f"{warning} (Under {', '.join(first_few(own))}.)"
        for warning, own in labels.items()
    )


def one_after_another(outcomes: Outcomes, summarise: Callable[[Settled, Settled], Report]) -> Report:
    """Each rule set's report against the baseline, under a first column that names it."""
    _, baseline = next(outcomes)
    rows: list[Row] = []
    warnings = {}
    for label, outcome in outcomes:
        report = summarise(baseline, outcome)
        rows += ((label, *row) for row in report.rows)
        warnings[label] = report.warnings
    return Report(("variant", *report.columns), rows, attributed(warnings))
