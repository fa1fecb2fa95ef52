"""The site of one participant, which shows no more than its HTML statements do."""

from collections.abc import Callable
from dataclasses import replace

from events.calendar import Month
from events.errors import InputError, LedgerError
from ledger.closing.approvals import Approval, not_final
from ledger.closing.status import AWAITING_APPROVAL
from ledger.closing.versions import Version
from ledger.reports.statements import Amounts, differing, lines_report
from ledger.store.database import StoreError
from ledger.views.date_ranges import one_month
from ledger.web.models import Outline
from ledger.web.pages.base import Summary
from ledger.web.pages.derivations import Node, NoSuchPathError
from ledger.web.pages.histories import Histories, UnknownError
from ledger.web.pages.overview import Home
from ledger.web.pages.standings import Standing
from ledger.web.pages.statements import IssuedVersion, Statements
from ledger.web.tasks import Outcome, Task
from projections.core.cautions import as_sent_to, by_month
from projections.core.derivation import Derivation, derive_privately
from projections.core.missing import MissingDataError
from projections.core.report import Report

_NOT_SHOWN = "This site has no such month, version or line."


class OwnPages(Home, Statements, Histories):
    """It has no page of facts, files, bills or studies. Whatever the others read passes through here."""

    menu = (("/", "Overview", None), ("/months", "Versions", None), ("/resources", "Resources", None))

    @property
    def _own(self) -> str:
        assert self._only is not None
        return self._only

    def run(self, task: Task, ready: Callable[[Task], Outcome | None] | None = None) -> Outcome:
        """The ledger's refusals name other participants, and what they lack."""
        try:
            return super().run(task, ready)
        except (UnknownError, NoSuchPathError, StoreError):
            raise
        except MissingDataError:
            raise MissingDataError("This month cannot be settled yet.") from None
        except InputError:
            raise InputError(_NOT_SHOWN) from None
        except LedgerError:
            raise LedgerError("This cannot be shown. Ask whoever keeps the ledger to verify it.") from None

    def _position_at(self, as_of: str | None) -> int:
        """Settling before and after another's event would give away its figures."""
        position = self._moment.position if self._moment else self._ledger.position
        if as_of not in (None, str(position)):
            raise UnknownError("This site shows issued versions and the facts now, and takes no as_of.")
        return position

    def _check(self, participant: str | None, forecast: bool = False) -> None:
        if participant not in (None, self._own) or forecast:
            raise UnknownError(f"This site shows only the statements of {self._own}.")

    def _own_among(self, lines: Amounts) -> Amounts:
        return {key: amount for key, amount in lines.items() if key[1] == self._own}

    def _lines(self, month: str, version: int | None, as_of: str | None, participant: str | None) -> Report:
        self._check(participant)
        when = one_month(month)
        if version:
            found = self._ledger.version(month, version, None)
            lines = self._own_among(found.amounts())
            warnings = by_month({when: as_sent_to(self._own, found.issued.warnings_for(self._own))})
            approval = next(own for other, own in self._ledger.versions(None, when) if own.version == version)
            warnings += () if approval.is_final else (not_final(found, approval),)
        else:
            derived, warnings = self._ledger.own_lines(when, self._own, None, self._now(as_of))
            lines = {(str(when), *line[:3]): line.amount.value for line in derived}
        self._ledger.warnings[:] = warnings
        if version:
            self._warn_if_false(month, version)
        return lines_report(lines, None, ())

    def _derivation(
        self, month: str, key: tuple[str, str, str], version: int | None, as_of: str | None, forecast: bool
    ) -> Derivation:
        self._check(key[0], forecast)
        if key not in (row[1:4] for row in self._lines(month, version, as_of, None).rows):
            raise InputError(_NOT_SHOWN)
        warnings, issued = (
            list(self._ledger.warnings),
            self._ledger.version(month, version, None) if version else None,
        )
        if issued and issued.keeps_derivations:
            line = self._ledger.kept_line(issued, key)
        else:
            lines, _ = self._ledger.own_lines(one_month(month), self._own, issued, self._now(as_of))
            line = next(own for own in lines if own[:3] == key)
        self._ledger.warnings[:] = warnings
        return derive_privately([line.amount])[0]

    def _level(self, root: Derivation, path: str) -> dict[str, list[Node]]:
        """A statement cites a row by its place. A small file's hash would confirm a guess at the others."""
        found = super()._level(root, path)
        for node in (*found["trail"], *found["inputs"]):
            node.event = node.event and replace(node.event, key="", sha256=None)
        return found

    def _standings(self, with_states: bool = True) -> list[Standing]:
        """A month in which it has no line is not a month of $0.00."""
        found = super()._standings(with_states)
        return [own for own in found if own.lines != {} or (own.now and own.now.lines)]

    def _described(self, version: Version, approval: Approval) -> IssuedVersion:
        return super()._described(version, approval).model_copy(update={"issued_by": ""})

    def _auctions(self) -> list[str]:
        return []

    def outline(self) -> Outline:
        return super().outline()._replace(billed=frozenset())

    def summary(self, month: Month, as_of: str | None) -> Summary:
        """The state is that of its own lines."""
        whole = super().summary(month, as_of)
        lines = None if whole.lines is None else self._own_among(whole.lines)
        if not (versions := self._ledger.versions(as_of, month)):
            return Summary("not issued", lines)
        latest, approval = versions[-1]
        changed = None if lines is None else len(differing(self._own_among(latest.amounts()), lines))
        as_issued = "issued" if approval.is_final else AWAITING_APPROVAL
        return Summary(whole.state if changed != 0 else as_issued, lines, changed)
