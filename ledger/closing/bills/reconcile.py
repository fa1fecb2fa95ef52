"""Their lines against ours."""

from collections.abc import Iterator
from decimal import Decimal
from difflib import get_close_matches
from typing import NamedTuple

from events.bills import ALL_SUBJECTS
from events.errors import InputError, expected_among, first_few
from ledger.closing.bills.ours import Ours
from ledger.closing.bills.reasons import differing_figures, reasons
from ledger.closing.bills.theirs import Received, Theirs
from ledger.reports.statements import LINE_COLUMNS, LineKey
from ledger.views.view import check_participant
from projections.core.money import EXACT, ZERO
from projections.core.report import Report, Row
from projections.core.statement import ROUNDING, UNDISTRIBUTED

CAUSE = "cause"
# A wrong map can make every line of a market differ.
_MOST_EXPLAINED = 100


class Difference(NamedTuple):
    key: LineKey
    # None where that side has no such line.
    ours: Decimal | None
    theirs: Decimal | None

    @property
    def amount(self) -> Decimal:
        return EXACT.subtract(self.theirs or ZERO, self.ours or ZERO)

    @property
    def status(self) -> str:
        return "missing" if self.theirs is None else "extra" if self.ours is None else "differs"


class Comparison:
    def __init__(self, bills: list[Received], sides: list[Ours], participant: str | None) -> None:
        self._sides, self._participant = {str(side.month): side for side in sides}, participant
        self.ours = {key: amount for side in sides for key, amount in side.amounts.items()}
        self.theirs = Theirs(bills, self.ours, participant)
        for key in (key for key in self.theirs.lines if key[3] == ALL_SUBJECTS):
            self.ours = {own: amount for own, amount in self.ours.items() if own[:3] != key[:3]}
            if (summed := self._sides[key[0]].amount(key)) is not None:
                self.ours[key] = summed
        self.billed = {who for _, who in self.theirs.bills}
        # A statement that lists several participants is taken for the whole market's.
        is_statement = all(own.bill.codes is None and not own.position for own in bills)
        self._covers_all = is_statement and (len(self.billed) > 1 or participant is not None)
        for key, line in self.theirs.lines.items():
            side = self._sides[key[0]]
            if side.lack and line.amount and participant in (None, key[1]) and side.line(key) is None:
                raise side.lack

    def covers(self, key: LineKey) -> bool:
        is_covered = self._covers_all or bool(self.theirs.covering(*key[:3]))
        return is_covered and self._participant in (None, key[1])

    def differences(self) -> list[Difference]:
        """The largest first."""
        billed = self.theirs.amounts()
        found = (
            Difference(k, self.ours.get(k), billed.get(k)) for k in sorted(self.ours.keys() | billed.keys())
        )
        kept = [own for own in found if own.amount and self.covers(own.key)]
        return sorted(kept, key=lambda own: own.amount.copy_abs(), reverse=True)

    def coverage(self) -> str | None:
        """Unless the bills speak for all our lines."""
        billed = (key for key in self.ours if key[1] in self.billed and self._participant in (None, key[1]))
        left_out = sorted({key[2] for key in billed if not self.covers(key)})
        return f"Not on the bill, and so not compared: {', '.join(left_out)}." if left_out else None

    def cause(self, key: LineKey) -> str:
        return " ".join(reasons(key, self._sides[key[0]], self.theirs))

    def report(self, tolerance: Decimal, causes: bool) -> Report:
        settled = {key[1] for key in self.ours}
        check_participant(self.billed | settled, self._participant, "either statement")
        if self._participant not in (None, *self.billed) and not self._covers_all:
            raise InputError(
                f"The bill is {', '.join(sorted(self.billed))}'s, and not {self._participant}'s."
            )
        differences = self.differences()
        found = [own for own in differences if own.amount.copy_abs() > tolerance]
        rows: list[Row] = [(*own.key, own.status, own.ours, own.theirs, own.amount) for own in found]
        columns: tuple[str, ...] = (*LINE_COLUMNS, "status", "ours", "theirs", "difference")
        warnings = [*self.theirs.remarks(self._participant), *self._warnings(settled)]
        warnings += first_few(list(self._figures_alone({own.key for own in found})))
        if causes:
            columns += (CAUSE,)
            explained = [self.cause(own.key) for own in found[:_MOST_EXPLAINED]]
            rows = [(*row, explained[n] if n < len(explained) else "") for n, row in enumerate(rows)]
            if len(found) > _MOST_EXPLAINED:
                warnings.append(f"Causes are given for the {_MOST_EXPLAINED} largest differences.")
        return Report(columns, rows, tuple(dict.fromkeys(warnings)))

    def _warnings(self, settled: set[str]) -> Iterator[str]:
        alone = self._participant or (next(iter(self.billed)) if len(self.billed) == 1 else None)
        yield from (warning for side in self._sides.values() for warning in side.warnings(alone))
        unbilled = {name.casefold(): name for name in sorted(settled - self.billed)}
        for name in sorted(self.billed - settled):
            for close in get_close_matches(name.casefold(), unbilled, n=1):
                yield f"{name} has no lines of ours. Did you mean {unbilled[close]}?"
        codes = next(iter(self._sides.values())).market.codes
        for code in sorted({key[2] for key in self.theirs.lines} - codes.keys() - {ROUNDING, UNDISTRIBUTED}):
            yield f"{code} is no code of ours. {expected_among(code, codes)}"
        is_statement = all(own.bill.codes is None for bills in self.theirs.bills.values() for own in bills)
        if is_statement and self._participant is None and alone and self.billed < settled:
            yield f"The file holds only {alone}'s lines, so only those are compared."

    def _figures_alone(self, differing: set[LineKey]) -> Iterator[str]:
        """Two slips can cancel, and a wrong obligation bears on other charges."""
        said = {(key[:2], key[3]) for key in differing}
        for key, line in self.theirs.lines.items():
            if (key[:2], key[3]) not in said and self.covers(key):
                for text in differing_figures(key, self._sides[key[0]], line):
                    said.add((key[:2], key[3]))
                    yield f"{key[0]}: The amounts of {key[3]} agree, but not all its figures. {text}"
