"""The methods that check the ISO's bill."""

from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Unpack

from events.errors import InputError
from ledger.api.arguments import FileOptions, Options, hints_from, tolerance_of
from ledger.api.base import FilePath, LedgerBase, Table
from ledger.closing.reconcile import reconcile


class Bills(LedgerBase[Table]):
    def reconcile(
        self,
        file: FilePath,
        *,
        tolerance: Decimal | str | int = 0,
        participant: str | None = None,
        version: int | None = None,
        reading: FileOptions | None = None,
        **options: Unpack[Options],
    ) -> Table:
        """The lines of the ISO's statement that differ from ours, or that either lacks, largest first."""
        from ledger.intake.readers.statements import read_statement

        hints = hints_from(**reading or {})
        if hints.table or hints.location:
            raise InputError("reading: a statement has no table or location to choose.")
        remarks: list[str] = []
        theirs = read_statement(Path(file), hints, remarks)
        issued = (
            []
            if version is None
            else [self._issued_alone(month, version, options) for month in {k[0] for k in theirs}]
        )
        ours = issued or self._basis(options)
        report = reconcile(self._log, theirs, ours, tolerance_of(tolerance), participant)
        return self._table(replace(report, warnings=(*remarks, *report.warnings)))
