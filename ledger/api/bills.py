"""The methods that check the operator's bill, and dispute it."""

import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from events.calendar import Month
from events.errors import InputError
from ledger.api.arguments import (
    AsOf,
    FileOptions,
    Options,
    basis_from,
    clean_reason,
    hints_from,
    position_at,
    tolerance_of,
)
from ledger.api.base import FilePath, LedgerBase, Table
from ledger.closing.versions import issued_versions
from ledger.views.date_ranges import months_in, one_month
from ledger.views.garbage_collection import collection_paused
from ledger.views.view import Basis
from projections.markets import market_named

if TYPE_CHECKING:
    from ledger.closing.bills.ours import Ours
    from ledger.closing.bills.theirs import Received

_MONTHS = re.compile(r"\d{4}-\d\d?(\.\.\d{4}-\d\d?)?")


class Bills(LedgerBase[Table]):
    @collection_paused()
    def reconcile(
        self,
        file: FilePath,
        *,
        tolerance: Decimal | str | int = 0,
        participant: str | None = None,
        version: int | None = None,
        reading: FileOptions | None = None,
        map: FilePath | None = None,
        causes: bool = False,
        **options: Unpack[Options],
    ) -> Table:
        """The lines of a bill that differ from ours, or that either lacks, largest first. Months in place of
        a file stand for their latest kept bills. With `causes`, a further column says why."""
        from ledger.closing.bills.ours import Issued
        from ledger.closing.bills.reconcile import Comparison

        allowed = tolerance_of(tolerance)
        is_kept = isinstance(file, str) and bool(_MONTHS.fullmatch(file)) and not Path(file).is_file()
        if is_kept and map is not None:
            raise InputError("--map reads a file. A kept bill was read when it was imported.")
        bills, notes = (
            self._kept_bills(str(file), options) if is_kept else self._read(Path(file), map, reading)
        )
        months = sorted({own.bill.month for own in bills})
        sides: list[Ours]
        if version is None:
            sides, noted = self._sides(months, options, bills, is_kept)
        else:
            sides, noted = (
                [Issued(self._log, self._issued_alone(own, version, options)) for own in months],
                [],
            )
        compared = Comparison(bills, sides, participant)
        report = compared.report(allowed, causes)
        if coverage := compared.coverage():
            self._note(coverage)
        return self._table(replace(report, warnings=(*notes, *noted, *report.warnings)))

    def _kept_bills(self, months: str, options: Options) -> tuple[list["Received"], list[str]]:
        from ledger.closing.bills.disputes import no_bill
        from ledger.closing.bills.theirs import received

        wanted, position = months_in(months), position_at(self._log, options.get("as_of"))
        bills = received(self._log, self._market, position, (wanted[0], wanted[-1]))
        billed = {own.bill.month for own in bills}
        lacking = [no_bill(month, self._market) for month in wanted if month not in billed]
        if not bills:
            raise lacking[0]
        return bills, list(map(str, lacking))

    def _read(
        self, file: Path, map: FilePath | None, reading: FileOptions | None
    ) -> tuple[list["Received"], list[str]]:
        from ledger.closing.bills.theirs import Received
        from ledger.intake.bills.reading import bill_reader, read_bills

        hints = hints_from(**reading or {})
        if hints.table or hints.location:
            raise InputError("reading: a statement has no table or location to choose.")
        reader = bill_reader(self._log, lambda: self._market.name, map, takes_all=True)
        bills, remarks = read_bills(file, reader, hints)
        for bill, source in bills:
            if bill.codes is not None and bill.market != self._market.name:
                title = market_named(bill.market).title
                raise InputError(f"{source.file} is a bill of {title}: give --market {bill.market}.")
        return [Received(bill, source.file) for bill, source in bills], remarks

    def _sides(
        self, months: list[Month], options: Options, bills: list["Received"], is_kept: bool
    ) -> tuple[list["Ours"], list[str]]:
        """A kept bill is compared as `status` compares it, under the rules and view of the latest version."""
        from ledger.closing.bills.ours import Ours

        basis, sides, notes = self._basis(options), [], []
        latest = {own.issued.month: own for own in issued_versions(self._log, basis.market, basis.position)}
        may_be_partial = all(own.bill.codes is not None for own in bills)
        for month in months:
            issued, own = latest.get(month), basis
            if issued and is_kept:
                own = basis_from(self._log, self._market, self._log.head(), issued, **options)
            elif issued and _rules_and_view(issued.carried_to(basis.position)) != _rules_and_view(basis):
                notes.append(
                    f"{issued} was issued under other rules, or another view. --version compares with it."
                )
            sides.append(Ours(self._view_of(own), own.market, month, may_be_partial))
        return sides, notes

    @collection_paused()
    def open_dispute(
        self,
        month: str,
        code: str,
        subject: str,
        *,
        reason: str,
        participant: str | None = None,
        portfolio: bool | None = None,
    ) -> int:
        """Record that we contest a line of the month's latest kept bill. Gives the dispute's id."""
        from ledger.closing.bills.disputes import open_dispute

        if (why := clean_reason(reason)) is None:
            raise InputError("A dispute needs a reason.")
        when = one_month(month)

        def basis_at(position: int) -> Basis:
            versions = issued_versions(self._log, self._market, position, (when, when))
            return basis_from(
                self._log, self._market, position, next(reversed(versions), None), portfolio=portfolio
            )

        dispute, warnings = open_dispute(self._log, basis_at, when, code, subject, participant, why)
        for warning in warnings:
            self._warn(warning)
        return dispute.id

    def close_dispute(self, id: int | str, *, reason: str | None = None) -> None:
        from ledger.closing.bills.disputes import close_dispute

        close_dispute(self._log, id, clean_reason(reason))

    @collection_paused()
    def disputes(self, months: str | None = None, *, as_of: AsOf = None) -> Table:
        """Each is open, closed, or settled by a later bill that agrees."""
        from ledger.closing.bills.disputes import disputes_report, standings

        wanted = None if months is None else months_in(months)
        market = self._market if self._market_name else None
        return self._table(
            disputes_report(standings(self._log, position_at(self._log, as_of), market, wanted))
        )

    @collection_paused()
    def dispute_pack(self, id: int | str) -> bytes:
        """A zip file to send: their figure, ours, the cause, the derivation and our own rows."""
        from ledger.closing.bills.disputes import case_numbered
        from ledger.closing.bills.pack import dispute_pack

        return dispute_pack(self._log, case_numbered(self._log, self._log.head(), id))


def _rules_and_view(basis: Basis) -> object:
    return basis.rules.built_in, basis.rules.revisions, basis.portfolio
