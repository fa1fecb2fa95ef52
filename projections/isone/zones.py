"""The Capacity Zones of a period (III.13.2.3.4)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from events.calendar import Month, Period
from events.isone import AuctionResult, CapacityZone
from events.isone.locations import LOAD_ZONES
from projections.core.facts import Entry
from projections.core.missing import GapError, each, lacking
from projections.core.run import Run, once_for_the_facts
from projections.core.statement import Line, Part
from projections.core.terms import Premise


@dataclass(frozen=True, eq=False)
class Zone:
    name: str
    period: Period
    kind: str
    load_zones: tuple[str, ...]
    definition: Premise
    # The zones that it is nested in, the nearest first.
    within: tuple[str, ...] = ()

    def lies_in(self, name: str) -> bool:
        return name == self.name or name in self.within

    @property
    def is_rest_of_pool(self) -> bool:
        return self.kind == "rest_of_pool"

    @property
    def is_import_constrained(self) -> bool:
        return self.kind == "import_constrained"

    @property
    def is_export_constrained(self) -> bool:
        return self.kind == "export_constrained"


@once_for_the_facts
def zones(run: Run, period: Period) -> tuple[Zone, ...]:
    """The final zones, on which everything after the auction runs."""
    merged = {
        e.fact.capacity_zone for e in run.facts.during(AuctionResult, period.first_month) if e.fact.merged
    }
    return _zones(run, period, merged)


@once_for_the_facts
def modelled_zones(run: Run, period: Period) -> tuple[Zone, ...]:
    """The zones as they entered the auction."""
    return _zones(run, period, set())


def _zones(run: Run, period: Period, merged: set[str]) -> tuple[Zone, ...]:
    listed = run.facts.during(CapacityZone, period.first_month)
    entries = [e for e in listed if e.fact.capacity_zone not in merged or e.fact.kind == "rest_of_pool"]
    if not any(entry.fact.kind == "rest_of_pool" for entry in entries):
        raise lacking("zones: supply the capacity zones, one of them rest_of_pool, of", period)
    constrained = {z for entry in entries if entry.fact.kind != "rest_of_pool" for z in entry.fact.load_zones}
    unlisted = tuple(load_zone for load_zone in LOAD_ZONES if load_zone not in constrained)
    outer = {entry.fact.capacity_zone: entry.fact.within for entry in listed}
    apart = {entry.fact.capacity_zone for entry in entries if entry.fact.kind != "rest_of_pool"}
    return tuple(
        _zone(entry, unlisted, tuple(name for name in _enclosing(entry.fact, outer) if name in apart))
        for entry in entries
    )


def _enclosing(zone: CapacityZone, outer: dict[str, str | None]) -> list[str]:
    names = [zone.capacity_zone]
    while name := outer[names[-1]]:
        if name not in outer or name in names:
            what = f"zones: within must name a zone of {zone.period} that does not lie within it; correct"
            raise lacking(what, names[-1])
        names.append(name)
    return names[1:]


def _zone(entry: Entry[CapacityZone], unlisted: tuple[str, ...], within: tuple[str, ...]) -> Zone:
    fact = entry.fact
    load_zones = unlisted if fact.kind == "rest_of_pool" else fact.load_zones
    words = f"{fact.kind} ({' '.join(load_zones)})" + "".join(f" within {name}" for name in within)
    definition = entry.premise("Capacity Zone", words, f"{fact.capacity_zone}, {fact.period}")
    return Zone(fact.capacity_zone, fact.period, fact.kind, load_zones, definition, within)


def lines_by_zone(run: Run, month: Month, post: Callable[[Run, Zone, Month], list[Line]]) -> list[Line]:
    """What each zone posts. A gap in one's data does not hide another's."""
    posted = each(lambda zone: post(run, zone, month), zones(run, month.period))
    return [line for lines in posted for line in lines]


def parts_by_zone(
    run: Run, month: Month, posts: Mapping[str, Callable[[Run, Zone, Month], list[Line]]]
) -> list[Part]:
    """By what they post. Where the zones are unknown, each is one part, which lacks them."""
    try:
        known = zones(run, month.period)
    except GapError:
        return [Part(what, "", partial(lines_by_zone, run, month, post)) for what, post in posts.items()]
    return [
        Part(what, zone.name, partial(post, run, zone, month))
        for what, post in posts.items()
        for zone in known
    ]


def rest_of_pool(run: Run, period: Period) -> Zone:
    return next(zone for zone in zones(run, period) if zone.is_rest_of_pool)


def zone_outside(run: Run, zone: Zone) -> Zone:
    """The other side of a constrained zone's interface."""
    nearest = (other for other in zones(run, zone.period) if (other.name,) == zone.within[:1])
    return next(nearest, rest_of_pool(run, zone.period))


def modelled_pool(run: Run, period: Period) -> Zone:
    """Rest-of-pool before any zone merges into it."""
    return next(zone for zone in modelled_zones(run, period) if zone.is_rest_of_pool)


@once_for_the_facts
def zone_holding(run: Run, period: Period, load_zone: str) -> Zone:
    return next(zone for zone in zones(run, period) if load_zone in zone.load_zones)


def zone_named(run: Run, month: Month, name: str, table: str) -> Zone:
    """The zone that a row of the table names."""
    known = zones(run, month.period)
    for zone in known:
        if zone.name == name:
            return zone
    names = ", ".join(zone.name for zone in known)
    raise lacking(f"{table}: {month.period} has the capacity zones {names}; correct the rows that name", name)
