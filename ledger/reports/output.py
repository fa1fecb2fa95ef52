"""What `--output` writes, by the file's suffix."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from events.errors import InputError
from ledger.reports.formats import as_csv_file, as_json
from ledger.reports.tree import nodes_report
from ledger.reports.workbooks import as_workbook, warnings_sheet
from projections.core.derivation import Derivation
from projections.core.report import Report


def file_content(path: Path, report: Report, further_sheets: Mapping[str, Report]) -> bytes:
    suffix = path.suffix.lower()
    if suffix == ".csv":
        return as_csv_file(report)
    if suffix == ".json":
        return as_json(report).encode()
    if suffix != ".xlsx":
        raise InputError(f"--output: expected a name that ends in .xlsx, .csv or .json; found {path.name}.")
    return as_workbook({"Lines": report, **further_sheets, **warnings_sheet(report.warnings)})


def derivation_content(path: Path, root: Derivation, depth: int | None, warnings: Sequence[str]) -> bytes:
    if path.suffix.lower() == ".xlsx":
        from ledger.reports.live_workbook import explained_workbook

        return explained_workbook(root, warnings, depth)
    if path.suffix.lower() == ".json":
        return f"{json.dumps(root.to_dict(depth), indent=1)}\n".encode()
    return file_content(path, nodes_report(root, depth), {})
