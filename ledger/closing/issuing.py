"""Recording a month's statements as final."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import TYPE_CHECKING, Generic, TypeVar

from events.calendar import Month
from events.errors import LedgerError
from events.issued import IssuedStatement, rules_hash
from ledger import __version__
from ledger.closing.approvals import signature_draft
from ledger.closing.releases import fails_verify
from ledger.closing.seals import sealed
from ledger.closing.versions import Version, issued_versions, stored_rules
from ledger.reports.statements import LineKey, amounts, differing
from ledger.store.attachments import Attachments
from ledger.store.drafts import Draft, fact_draft
from ledger.store.log import Log
from ledger.views.garbage_collection import collection_paused
from ledger.views.reads import Watcher
from ledger.views.view import Basis, View
from projections.core.cautions import Caution, caution
from projections.core.kept import kept_form
from projections.core.market import Market
from projections.core.money import EXACT, add_up, rounded
from projections.core.report import Report, Row

if TYPE_CHECKING:
    from ledger.closing.ssh_keys import SigningKey

Table = TypeVar("Table")


class UnacceptedWarningsError(LedgerError):
    pass


@dataclass(frozen=True)
class Issued(Generic[Table]):
    version: int
    # False where nothing had changed, and the latest version stands.
    is_new: bool
    adjustments: Table
    # False while it lacks approvals.
    is_final: bool = True


def issue(
    log: Log,
    market: Market,
    month: Month,
    basis_for: Callable[[int, Version | None], Basis],
    accepts: Callable[[Caution, Version | None], bool],
    reason: str | None,
    key: "SigningKey | None",
) -> Issued[Report]:
    """`basis_for` is given the log's position and the month's latest version there."""
    log.head()
    outcomes, derivations = [], Attachments()

    def plan(position: int) -> list[Draft]:
        latest = next(reversed(issued_versions(log, market, position, (month, month))), None)
        basis = basis_for(position, latest)
        basis.refuse_overlay(f"{month} was not issued")
        view = View(watcher := Watcher(log), basis)
        with view.intact():
            (statement,) = view.statements([month])
        before, after = latest.amounts() if latest else {}, amounts([statement])
        number = latest.issued.version if latest else 0
        if latest and before == after:
            log.check_gapless()
            outcomes.append(Issued(number, False, adjustments(after, after, number)))
            return []
        log.check_chain()
        on_the_month = view.cautions(statement)
        warnings = (*on_the_month, *view.basis_warnings())
        if latest and basis.position < latest.issued.facts_position:
            text = f"It rests on older facts than {latest} did, and so undoes later corrections."
            warnings += (caution("older-facts", text),)
        if latest and fails_verify(log, latest):
            text = f"Its adjustments start from {latest}, whose own facts do not give its lines."
            warnings += (caution("fails-verify", text),)
        if refused := [warning for warning in warnings if not accepts(warning, latest)]:
            flags = " ".join(f"--accept {id}" for id in dict.fromkeys(warning.id for warning in refused))
            raise UnacceptedWarningsError(
                f"{month} was not issued. Mend these, or give {flags}. --accept-warnings accepts any.",
                refused,
            )
        rules = stored_rules(basis.rules)
        issued = IssuedStatement(
            market=market.name,
            month=month,
            version=number + 1,
            facts_position=basis.position,
            portfolio=basis.portfolio,
            rules=rules,
            rules_sha256=rules_hash(rules),
            program_version=__version__,
            warnings=warnings,
            accepted=tuple(sorted({warning.id for warning in warnings})),
            reach=tuple(None if own.reach is None else tuple(sorted(own.reach)) for own in warnings),
            private_to=tuple(None if basis.portfolio else own.private_to for own in warnings),
            on_the_month=len(on_the_month),
            reads=tuple(sorted(watcher.reads)),
            lines=tuple((*key[1:], str(amount)) for key, amount in after.items()),
        )
        table = adjustments(before, after, number + 1)
        outcomes.append(Issued(number + 1, True, replace(table, warnings=warnings)))
        with collection_paused():
            digest = derivations.add(kept_form(statement.lines), is_light=False)
        return [fact_draft(sealed(issued, digest), "new", None)._replace(source_sha256=digest)]

    log.append(plan, reason, derivations, lambda event: [signature_draft(key, "issue", event)] if key else [])
    return outcomes[-1]


def adjustments(before: dict[LineKey, Decimal], after: dict[LineKey, Decimal], version: int) -> Report:
    """For each participant with a changed line: its total before, its total now, and the difference."""
    sides: dict[tuple[str, str], tuple[list[Decimal], list[Decimal]]] = defaultdict(lambda: ([], []))
    for side, lines in enumerate((before, after)):
        for key, amount in lines.items():
            sides[key[:2]][side].append(amount)
    changed = {key[:2] for key in differing(before, after)}
    rows: list[Row] = []
    for month, participant in sorted(changed):
        old, new = (rounded(add_up(side)) for side in sides[month, participant])
        rows.append((month, version, participant, old, new, EXACT.subtract(new, old)))
    return Report(("month", "version", "participant", "previous", "total", "adjustment"), rows)
