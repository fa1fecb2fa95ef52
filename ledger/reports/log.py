"""The log as tables: its imports, its events, and the versions of a fact."""

from collections.abc import Iterable, Mapping
from itertools import groupby

from events.base import Fact, HourlyFact, SeriesFact
from events.bills import Bill, Dispute
from events.codec import decode, decode_day, describe_cells, key_cells, value_cells
from events.errors import InputError
from events.issued import IssuedStatement, RecordedAuction, Signature
from events.record import Event
from events.setup import Setup
from events.tables import TABLES
from events.upcasters import current_key
from ledger.intake.fact_history import FactVersion, months_of_key, versions_in, versions_of
from ledger.store.log import Log, Part
from projections.core.facts import by_current_key
from projections.core.report import Report, Row

_COMMANDS = {
    IssuedStatement.table: "issue",
    RecordedAuction.table: "auction",
    Setup.table: "setup",
    Signature.table: "sign",
    Dispute.table: "dispute",
}


def imports_report(log: Log, position: int) -> Report:
    rows: list[Row] = []
    for _, group in groupby(log.batches(position), key=lambda part: part.batch):
        parts = list(group)
        first = parts[0]
        files = list(dict.fromkeys(part.source_file for part in parts if part.source_file))
        rows.append(
            (
                first.first,
                max(part.last for part in parts),
                first.recorded_at,
                first.recorded_by,
                _COMMANDS.get(first.kind, "retract" if first.action == "retraction" else "import"),
                sum(part.size for part in parts if part.action == "correction"),
                ", ".join(files) if len(files) <= 3 else f"{files[0]} and {len(files) - 1} more",
                first.reason,
                first.login,
                first.db_role,
            )
        )
    columns = (
        "first_position",
        "last_position",
        "recorded_at",
        "recorded_by",
        "command",
        "corrections",
        "files",
        "reason",
        "login",
        "db_role",
    )
    return Report(columns, rows)


def files_report(log: Log, position: int) -> Report:
    """Each table of each imported file, the latest first."""
    found: dict[tuple[int, str, str], list[Part]] = {}
    for part in log.batches(position):
        if part.source_file and part.source_sha256 and part.kind not in _COMMANDS:
            found.setdefault((part.batch, part.source_file, part.kind), []).append(part)
    rows: list[Row] = [
        (
            file,
            table,
            sum(part.size for part in parts),
            first.recorded_at,
            first.recorded_by,
            first.reason,
            first.first,
        )
        for (_, file, table), parts in reversed(found.items())
        for first in parts[:1]
    ]
    return Report(("file", "table", "facts", "recorded_at", "recorded_by", "reason", "position"), rows)


def events_report(events: Iterable[Event]) -> Report:
    columns = (
        "position",
        "recorded_at",
        "recorded_by",
        "action",
        "table",
        "key",
        "values",
        "file",
        "row",
        "reason",
        "hash",
        "login",
        "db_role",
    )
    rows: list[Row] = [
        (
            e.position,
            e.recorded_at,
            e.recorded_by,
            e.action,
            e.kind,
            *_content(e),
            e.source_file,
            e.row(),
            e.reason,
            e.hash,
            e.login,
            e.db_role,
        )
        for e in events
    ]
    return Report(columns, rows)


def _content(event: Event) -> tuple[str, str]:
    if event.kind == IssuedStatement.table:
        issued = decode(IssuedStatement, event)
        return (
            f"month={issued.month} version={issued.version}",
            f"lines: {len(issued.lines)}" + f" accepted: {' '.join(issued.accepted)}" * bool(issued.accepted),
        )
    if event.kind == Signature.table:
        signed = decode(Signature, event)
        return f"month={signed.month} version={signed.version}", f"{signed.act}: {signed.fingerprint()}"
    if event.kind == Bill.table:
        bill = decode(Bill, event)
        key = {column: text for column, text in key_cells(bill).items() if text}
        return describe_cells(key), f"amounts: {len(bill.amounts)}"
    if event.kind == Dispute.table:
        own = decode(Dispute, event)
        state = "closed" if own.is_closed else "opened"
        return f"id={own.id}", f"{state}: {own.month} {own.participant} {own.code} {own.subject}"
    if event.kind == Setup.table:
        return "", describe_cells(value_cells(decode(Setup, event)))
    if event.kind == RecordedAuction.table:
        cleared = decode(RecordedAuction, event)
        revised = "".join(f" {s.key}={s.value}" for s in cleared.rules if s.revised_by)
        basis = f"facts_position={cleared.facts_position} rules={cleared.rules_sha256[:12]}{revised}"
        which = f" auction={cleared.auction}" if cleared.auction else ""
        return f"period={cleared.period} version={cleared.version}{which}", basis
    model = TABLES.get(event.kind)
    if model is None:
        return event.key, ""
    if issubclass(model, SeriesFact):
        day = decode_day(model, event)
        if len(day.steps) > 1 or issubclass(model, HourlyFact):
            return (
                f"{model.key_columns[0]}={day.subject} date={day.day}",
                f"{model.steps_name}: {len(day.steps)}",
            )
    (version,) = versions_in(model, event)
    return describe_cells(version.key), describe_cells(version.values)


def history_report(log: Log, position: int, model: type[Fact], key: Mapping[str, object]) -> Report:
    return _versions_report(versions_of(log, position, model, key))


def event_history(log: Log, position: int, key: str | None) -> tuple[Event, Report]:
    head = log.head()
    event = next(log.scan(position, position), None) if 0 < position <= head else None
    if event is None or event.kind not in TABLES:
        raise InputError(f"There is no fact at position {position}.")
    model = TABLES[event.kind]
    same_key = by_current_key(log.bearing_on(model, *months_of_key(event), head))[current_key(event)]
    versions = [version for other in same_key for version in versions_in(model, other)]
    # An hourly event's page shows its whole day.
    own = (v for v in versions if v.event.position == position or issubclass(model, HourlyFact))
    wanted = {describe_cells(version.key) for version in own} if key is None else {key}
    return event, _versions_report(version for version in versions if describe_cells(version.key) in wanted)


def _versions_report(versions: Iterable[FactVersion]) -> Report:
    rows: list[Row] = [
        (
            *(v.event.position, v.event.recorded_at, v.event.recorded_by, v.event.action),
            *(describe_cells(v.key), describe_cells(v.values), v.event.source_file, v.row, v.event.reason),
        )
        for v in versions
    ]
    return Report(
        ("position", "recorded_at", "recorded_by", "action", "key", "values", "file", "row", "reason"), rows
    )
