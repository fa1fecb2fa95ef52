"""The issued versions as a table."""

from collections.abc import Mapping

from events.codec import cell, key_cells
from events.errors import InputError
from events.issued import IssuedStatement
from ledger.closing.approvals import signatures_of
from ledger.closing.versions import issued_versions
from ledger.store.log import Log
from projections.core.report import Report, Row

_COLUMNS = """
    position market month version final approvals approvals_needed recorded_at recorded_by login db_role
    program_version facts_position lines accepted signed_by reason hash"""


def versions_report(log: Log, position: int, key: Mapping[str, object], first: int | None) -> Report:
    if not set(key) <= set(IssuedStatement.key_columns):
        raise InputError(f"Expected a key column of statements: {', '.join(IssuedStatement.key_columns)}.")
    wanted = {column: str(value).strip() for column, value in key.items()}
    versions = [
        version
        for version in issued_versions(log, None, position)
        if wanted.items() <= key_cells(version.issued).items()
        and version.entry.event.position >= (first or 0)
    ]
    rows: list[Row] = []
    for signed in signatures_of(log, position, versions):
        issued, event, approval = signed.version.issued, signed.version.entry.event, signed.approval()
        rows.append(
            (
                *(event.position, issued.market, issued.month, issued.version),
                *(cell(approval.is_final), approval.approvals, approval.needed),
                *(event.recorded_at, event.recorded_by, event.login, event.db_role),
                *(issued.program_version, issued.facts_position, len(issued.lines), cell(issued.accepted)),
                *(cell(approval.signed_by), event.reason, event.hash),
            )
        )
    return Report(tuple(_COLUMNS.split()), rows)
