"""What a market gives the ledger."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from events.calendar import Month, Period
from events.errors import InputError
from projections.core.auction import Auction
from projections.core.cautions import Caution
from projections.core.checks import Check
from projections.core.facts import Facts
from projections.core.report import Report
from projections.core.rules import RuleBook
from projections.core.run import Run
from projections.core.statement import Code, Line, Part, Statement
from projections.core.terms import Quantity

if TYPE_CHECKING:
    from projections.core.carrying import Outlook


class Determinants(NamedTuple):
    # What `show` prints.
    monthly_tables: Mapping[str, Callable[[Run, list[Month]], Report]] = {}
    period_tables: Mapping[str, Callable[[Run, list[Period]], Report]] = {}
    # What `explain` takes for a period, and how it finds one by its code and subject, with any warnings.
    quantities: tuple[str, ...] = ()
    quantity: Callable[[Run, Period, str, str], tuple[Quantity, list[str]]] | None = None
    # The same for each of a period's later auctions, by its name.
    of_later_auction: "Callable[[str], Determinants] | None" = None
    # The zone that a month's line falls in, for `replay --by zone`.
    zone_of: Callable[[Run, Month, Line], str] | None = None


@dataclass(frozen=True, eq=False)
class Market:
    # Stored with every issued statement, so it never changes.
    name: str
    title: str
    rule_book: RuleBook
    codes: Mapping[str, Code]
    settle: Callable[[Run, Month], Statement]
    # The months that the facts give something to settle.
    months_covered: Callable[[Run], list[Month]]
    # What `settle` is made of. It raises where a fault in the facts would make even these wrong.
    parts: Callable[[Run, Month], list[Part]] | None = None
    # What gives the warnings on these lines, which may be only those that could be computed.
    warnings_on: Callable[[list[Line]], Iterable[Check]] = lambda lines: ()
    # What looks wrong in the facts that bear on a month. It needs no complete month.
    check_facts: Callable[[Run, Month], list[Caution]] = lambda run, month: []
    # What looks wrong in a month's lines, beside those of the month before.
    check_lines: Callable[[Run, Month], list[Caution]] = lambda run, month: []
    # The months whose checks read a table's row that bears on the months from the first to the last.
    months_checked: Callable[[str, Month, Month], tuple[Month, Month] | None] = lambda table, first, last: (
        None
    )
    differences_from_published: Callable[[Run, Month], list[str]] = lambda run, month: []
    # A function, so that a market can load them late: settling needs none of them.
    determinants: Callable[[], Determinants] = Determinants
    # What a forecast carries forward, loaded as late. Without one it carries nothing.
    outlook: "Callable[[], Outlook] | None" = None
    auction: Auction | None = None
    # Those that hold no participant's own figures.
    public_tables: Collection[str] = ()
    # By owner and id, for those that have a name.
    resource_names: Callable[[Run, Month], Mapping[tuple[str, str], str]] = lambda run, month: {}

    def is_of_a_resource(self, code: str) -> bool:
        return code in self.codes and self.codes[code].subject == "resource"

    def needed_auction(self) -> Auction:
        if self.auction is None:
            raise InputError(f"{self.title} has no auction to clear.")
        return self.auction

    def auction_periods(self, facts: Facts) -> list[Period]:
        return self.auction.periods(facts) if self.auction else []
