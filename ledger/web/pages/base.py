"""What every page starts from: the ledger, the outline, and the asides that it need not wait for."""

from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from typing import Any, ClassVar, NamedTuple, TypeVar

from events.base import Fact
from events.bills import Bill, Dispute
from events.calendar import Month, Period, describe_months
from events.errors import InputError
from events.issued import IssuedStatement
from ledger.api.arguments import Options
from ledger.closing.releases import why_it_differs
from ledger.closing.status import months_begun
from ledger.markets import part_of
from ledger.reports.statements import Amounts
from ledger.views.date_ranges import months_in
from ledger.web.models import Outline, Page
from ledger.web.records import Records
from ledger.web.tasks import Moment, Outcome, Task
from projections.core.facts import Entry
from projections.core.market import Market
from projections.core.money import add_up, rounded
from projections.core.run import Run

T = TypeVar("T")

# Each address and title, and the rule that must be on in some month that the ledger holds.
Menu = tuple[tuple[str, str, str | None], ...]
_MOST_MONTHS = 120


class Summary(NamedTuple):
    """A month as `status` finds it."""

    state: str
    # As the facts give them now. None where data is missing.
    lines: Amounts | None
    changed_lines: int | None = None
    missing: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    # Those that the latest version was not issued with.
    new_warnings: tuple[str, ...] = ()
    open_difference: Decimal | None = None
    differing_lines: int | None = None
    open_disputes: int = 0
    on_bills: tuple[str, ...] = ()


class Tab(NamedTuple):
    """One of a month's pages."""

    path: str
    title: str
    # The rule that must be switched on in the month.
    switch: str | None = None
    # The outline's field that must hold the month.
    among: str | None = None


def _is_on(market: Market, switch: str | None, month: str) -> bool:
    return switch is None or bool(market.rule_book.built_in.at(switch, Month(month).first_day).value)


def owner_in(fact: Fact) -> str | None:
    return getattr(fact, "participant", None) or getattr(fact, "seller", None)


class Base:
    tabs: ClassVar[tuple[Tab, ...]] = ()
    menu: ClassVar[Menu] = ()
    # The table whose rows declare scarcity.
    scarcity_table: ClassVar[type[Fact] | None] = None

    def __init__(
        self, ledger: Records, portfolio: bool | None = None, participant: str | None = None
    ) -> None:
        self._ledger, self._market = ledger, ledger.market
        self._portfolio, self._only = portfolio, participant
        self._moment: Moment | None = None
        self._ready: Callable[[Task], Outcome | None] | None = None
        self._wanted: list[Task] = []
        self._remembered: dict[Any, Any] = {}
        self._period: Period | None = None

    def run(self, task: Task, ready: Callable[[Task], Outcome | None] | None = None) -> Outcome:
        """`ready` gives the asides that others have computed. Without it, they are computed here."""
        if task.moment != self._moment:
            self._remembered.clear()
        self._moment, self._ready, self._wanted = task.moment, ready, []
        arguments, position = dict(task.arguments), task.moment.position
        if "as_of" in arguments:
            position = position if arguments["as_of"] is None else self._position_at(arguments["as_of"])
            arguments["as_of"] = str(position)
        self._ledger.warnings.clear()
        self._ledger.notes.clear()
        value = getattr(self, task.method)(**arguments)
        if isinstance(value, Page):
            value.position, value.warnings = position, list(dict.fromkeys(map(str, self._ledger.warnings)))
            value._pending = len(self._wanted)
        return Outcome(value, tuple(self._wanted))

    def _position_at(self, as_of: str | None) -> int:
        return self._ledger.position_at(as_of)

    def _now(self, as_of: str | None = None) -> Options:
        return {"as_of": as_of, "portfolio": self._portfolio}

    def _once(self, method: Callable[..., T], *arguments: object) -> T:
        """Until the ledger changes."""
        if self._moment is None:
            return method(*arguments)
        if (key := (method.__name__, *arguments)) not in self._remembered:
            self._remembered[key] = method(*arguments)
        found: T = self._remembered[key]
        return found

    def _aside(self, method: Callable[..., T], **arguments: object) -> T | None:
        """None while it is being computed. The page is then shown without it, and again when it is there."""
        if self._ready is None or self._moment is None:
            return method(**arguments)
        task = Task(method.__name__, tuple(arguments.items()), self._moment)
        if (outcome := self._ready(task)) is None:
            self._wanted.append(task)
            return None
        found: T = outcome.value
        return found

    def summary(self, month: Month, as_of: str | None) -> Summary:
        # Months share most with those of their own period, and all of them would fill the memory.
        if self._period not in (None, month.period):
            self._ledger.forget_settlements()
        self._period = month.period
        status = self._ledger.month_status(month, self._now(as_of))
        warnings = tuple(map(str, status.warnings))
        accepted = status.latest.issued.warnings if status.latest else ()
        return Summary(
            status.state,
            status.lines,
            status.changed_lines,
            status.missing,
            warnings,
            tuple(own for own in warnings if own not in accepted),
            None if status.differences is None else rounded(add_up(status.differences)),
            None if status.differences is None else len(status.differences),
            status.open_disputes,
            status.on_bills,
        )

    def why_false(self, month: str, number: int | None) -> str:
        """Blank unless the version fails `verify`."""
        version = self._ledger.version(month, number, None)
        return f"{version}: {why_it_differs(version)}" if self._ledger.fails_verify(version) else ""

    def _warn_if_false(self, month: str, number: int | None) -> None:
        if warning := self._aside(self.why_false, month=month, number=number):
            self._ledger.warnings.append(warning)

    def _registered(self, position: int) -> Mapping[str, list[Entry[Any]]]:
        """The rows that say what each resource is."""
        found: dict[str, list[Entry[Any]]] = {}
        for model in part_of(self._market.name, "pages", "REGISTERS") or ():
            for entry in self._ledger.ever(model, position):
                if self._only in (None, owner_in(entry.fact)):
                    found.setdefault(entry.fact.resource, []).append(entry)
        return found

    def _months_of(self, model: type[Fact] | None, *key: str) -> frozenset[str]:
        return frozenset(self._ledger.log_itself.months_with(model.table, *key) if model else ())

    def _months_covered(self) -> list[Month]:
        facts = self._ledger.log_itself.facts(self._position_at(None))
        return self._market.months_covered(Run(facts, self._market.rule_book.built_in))

    def _auctions(self) -> list[str]:
        return [*self._market.auction_periods(self._ledger.log_itself.facts(self._position_at(None)))]

    def outline(self) -> Outline:
        market, position = self._market, self._position_at(None)
        issued, billed = (self._months_of(model, market.name) for model in (IssuedStatement, Bill))
        months = sorted({*issued, *billed, *months_begun(self._months_covered())})
        names = {
            resource: next(filter(None, (getattr(own.fact, "name", "") for own in reversed(entries))), "")
            for resource, entries in self._once(self._registered, position).items()
        }
        held = {"/resources": names, "/disputes": self._months_of(Dispute)}
        menu = [
            (path, title)
            for path, title, switch in self.menu
            if held.get(path, True) and (switch is None or any(_is_on(market, switch, own) for own in months))
        ]
        return Outline(months, issued, billed, self._months_of(self.scarcity_table), menu, names)

    @classmethod
    def tabs_of(cls, market: Market, outline: Outline, month: str) -> Iterator[Tab]:
        """Those that the month's rules and facts give something to show."""
        for tab in cls.tabs:
            if _is_on(market, tab.switch, month) and (
                tab.among is None or month in getattr(outline, tab.among)
            ):
                yield tab

    def _range(self, months: str | None, is_wanted: Callable[[Month], bool] = lambda month: True) -> str:
        """By default the latest unbroken run, of up to 24 months."""
        if not months:
            known = list(map(Month, self._once(self.outline).months))
            if not known:
                raise InputError("The ledger has no month to settle yet.")
            latest = describe_months((list(filter(is_wanted, known)) or known)[-24:]).rpartition(", ")[2]
            return latest if ".." in latest else f"{latest}..{latest}"
        if len(months_in(months)) > _MOST_MONTHS:
            raise InputError(f"The pages take at most {_MOST_MONTHS} months at once. The command takes more.")
        return months
