"""Statement lines: posting them, sharing a sum among them, and closing a month at zero."""

from bisect import insort
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from operator import itemgetter
from typing import Literal, NamedTuple

from events.calendar import Month
from events.errors import LedgerError
from projections.core.cautions import Caution, by_month, caution
from projections.core.missing import each
from projections.core.money import CENT, EXACT, share
from projections.core.reach import decided
from projections.core.terms import NOTHING, Node, Quantity, Term, share_of, to_the_cent, total

OPERATOR = "ISO"
_ORDER = itemgetter(0, 1, 2)


class Code(NamedTuple):
    """A kind of line, and the part of a participant's total that it counts towards."""

    code: str
    name: str
    section: str
    part: Literal["supply", "net_charge", "other"]
    # What a line's subject names. A resource may bear the name of a zone.
    subject: Literal["resource", "area", "other"] = "resource"

    def post(
        self, participant: str, subject: str, amount: Term, *, given: Sequence[Node] = (), note: str = ""
    ) -> "Line":
        posted = to_the_cent(amount).named(self.name, "$", self.section, subject, given=given, note=note)
        return Line(participant, self.code, subject, posted)


class Line(NamedTuple):
    """Positive is paid to the participant, negative is charged."""

    participant: str
    code: str
    subject: str
    amount: Quantity


UNDISTRIBUTED = "undistributed"
ROUNDING = "rounding"


class Part(NamedTuple):
    """Lines that are computed together, and apart from the others."""

    # Their codes and subject, as `settle --partial` lists them.
    what: str
    subject: str
    compute: Callable[[], Iterable[Line | None]]
    # Who can have them. None is anyone.
    holders: Collection[str] | None = None


def lines_of(parts: Iterable[Part]) -> list[Line]:
    """Each part runs even if another lacks data, so that one attempt lists everything to supply."""
    return [line for own in each(lambda part: list(part.compute()), parts) for line in own if line]


def holders_of(lines: Iterable[Line], *codes: Code) -> set[str]:
    wanted = {code.code for code in codes}
    return {line.participant for line in lines if line.code in wanted and line.amount is not NOTHING}


class Statement(NamedTuple):
    """A month's lines. Those of 0.00 are kept, because why a line is zero can be explained too."""

    month: Month
    lines: tuple[Line, ...]
    warnings: tuple[Caution, ...]


@dataclass(frozen=True)
class Pool:
    """A posted sum, to be shared by weights."""

    code: Code
    zone: str
    amount: Quantity
    total_weight: Quantity
    # The sum and the total weight are the market's, but the weights at hand are one portfolio's.
    is_published: bool = False

    def __post_init__(self) -> None:
        if not self.is_published:
            self.amount.involving_others()
            self.total_weight.involving_others()

    def share(self, weights: Mapping[str, Quantity]) -> dict[str, Term]:
        """Each party's whole cents. Nobody gets any unless the weights total more than zero."""
        if self.total_weight.sign <= 0:
            return {}
        if self.is_published:
            return {party: self.amount * weight / self.total_weight for party, weight in weights.items()}
        shares = share(self.amount.value, {party: weight.value for party, weight in weights.items()})
        return {
            party: share_of(shares[party], self.amount, weight, self.total_weight)
            for party, weight in weights.items()
        }

    def lines(self, weights: Mapping[str, Quantity]) -> list[Line]:
        """Where the parties are participants, and the zone is the subject."""
        shares = self.share(weights).items()
        return [
            *(self.code.post(party, self.zone, amount) for party, amount in shares),
            *self.undistributed(),
        ]

    def undistributed(self) -> list[Line]:
        if self.is_published or self.total_weight.sign > 0 or not self.amount.sign:
            return []
        code = Code(UNDISTRIBUTED, "Undistributed sum", self.code.section, "other")
        note = "The weights total zero or less, so nobody takes a share."
        subject = f"{self.code.code}:{self.zone}"
        return [code.post(OPERATOR, subject, self.amount, given=[self.total_weight], note=note)]


def _in_order(lines: Iterable[Line]) -> list[Line]:
    return sorted([line for line in lines if line.amount is not NOTHING], key=_ORDER)


def statement_of(month: Month, lines: Iterable[Line], warnings: Iterable[Caution]) -> Statement:
    return _statement(month, _in_order(lines), warnings)


def _statement(month: Month, posted: list[Line], warnings: Iterable[Caution]) -> Statement:
    reaching = (own for own in with_reach(warnings, posted) if own.reaches(None))
    return Statement(month, tuple(posted), tuple(dict.fromkeys(reaching)))


def with_reach(warnings: Iterable[Caution], lines: Sequence[Line]) -> list[Caution]:
    """A sum without takers has no lines but its own, and might have been anyone's."""
    unshared = (
        (other.participant, line.amount) for line in lines if line.code == UNDISTRIBUTED for other in lines
    )
    return decided(warnings, chain(((line.participant, line.amount) for line in lines), unshared))


def close(month: Month, lines: Iterable[Line], warnings: Iterable[Caution], section: str) -> Statement:
    """Add the `rounding` line that brings a whole market's month to zero."""
    posted = _in_order(lines)
    others = total(line.amount for line in posted).named("Sum of all other lines", "$", section, month)
    if others.value.copy_abs() > EXACT.multiply(CENT, len(posted)):
        raise LedgerError(
            f"The {len(posted)} lines of {month} total {others.value}, which is more than rounding can "
            "explain. This is a fault in capacity-ledger: please report it."
        )
    if others is not NOTHING:
        rounding = Code(ROUNDING, "Rounding", section, "other").post(OPERATOR, "market", -others)
        insort(posted, rounding, key=_ORDER)
    unshared = [
        caution(
            "undistributed",
            f"{line.subject} has no takers, so {line.amount.value:,} dollars stand as undistributed.",
        )
        for line in posted
        if line.code == UNDISTRIBUTED
    ]
    return _statement(month, posted, [*warnings, *unshared])


def warnings_of(statements: Iterable[Statement]) -> tuple[str, ...]:
    return by_month({statement.month: statement.warnings for statement in statements})
