"""What `--output` writes, by the file's suffix."""

from collections.abc import Mapping
from pathlib import Path

from events.errors import InputError
from ledger.reports.formats import as_csv_file, as_json
from ledger.reports.workbooks import as_workbook
from projections.core.report import Report


def file_content(path: Path, report: Report, further_sheets: Mapping[str, Report]) -> bytes:
    suffix = path.suffix.lower()
    if suffix == ".csv":
        return as_csv_file(report)
    if suffix == ".json":
        return as_json(report).encode()
    if suffix != ".xlsx":
        raise InputError(f"--output: expected a name that ends in .xlsx, .csv or .json; found {path.name}.")
    sheets = {"Lines": report, **further_sheets}
    if report.warnings:
        sheets["Warnings"] = Report(("warning",), [(warning,) for warning in report.warnings])
    return as_workbook(sheets)
