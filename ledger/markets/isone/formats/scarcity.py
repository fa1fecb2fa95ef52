"""Capacity Scarcity Conditions and their balancing ratios, in Web Services replies."""

import re
from collections import defaultdict
from datetime import datetime
from enum import Enum
from typing import NamedTuple

from events.calendar import Hour, clock_time, local_day
from events.isone import ScarcityCondition, ScarcityInterval
from events.isone.locations import SYSTEM, find_location
from ledger.intake.readers.cells import column_reader, parse_hour_label, squeezed
from ledger.markets.isone.formats.replies import Item, Reply, parse_day
from ledger.markets.isone.formats.zone_ids import has_zone_id, remark_on_names, zone_at

_SYSTEM_ID = "32"
_PRELIMINARY = "The ISO's reply marks this as preliminary."


class _Requirement(Enum):
    """The one that was violated. The schema lists no spellings, so these follow the tariff's words."""

    MINIMUM_TOTAL = r"(system(wide)?)?min(imum)?total"
    TEN_MINUTE = r"(system(wide)?)?(ten|10)min(ute)?"
    ZONAL = r"zonal"
    # One of the first two.
    SYSTEM_WIDE = r"system(wide)?"


class _Elements(NamedTuple):
    """The two replies name the same things differently."""

    start: str
    requirement: str
    place_id: str
    place_name: str
    place_type: str = ""


_OF_CONDITIONS = _Elements("TradingIntervalBegin", "SystemCondition", "LocationId", "LocationName")
_OF_SCORES = _Elements(
    "TradingInterval", "CapacityScarcityConditionType", "Location/@LocId", "Location", "Location/@LocType"
)


class _Score(NamedTuple):
    item: Item
    condition: ScarcityCondition
    requirement: _Requirement
    # PRELIM, FINAL or blank.
    version: str


def _is_at_system(item: Item, names: _Elements) -> bool:
    if has_zone_id(item, names.place_id):
        return False
    return (
        item.text(names.place_id) == _SYSTEM_ID
        or find_location(item.text(names.place_name)) == SYSTEM
        or bool(names.place_type and item.text(names.place_type).upper() == "SYSTEM")
    )


def _requirement(item: Item, names: _Elements) -> _Requirement:
    text = item.text(names.requirement)
    if not text and _is_at_system(item, names):
        return _Requirement.SYSTEM_WIDE
    for requirement in _Requirement:
        if re.fullmatch(f"{requirement.value}(reserves?)?(req(uirement)?)?", squeezed(text)):
            return requirement
    raise item.fault(
        names.requirement,
        "expected Minimum Total, Ten-Minute or Zonal, to tell a system-wide condition from a zone's own",
    )


def _condition(item: Item, names: _Elements) -> ScarcityCondition:
    """The requirement decides the area, since a system-wide condition may be listed under each zone."""
    start = item.read(names.start, column_reader(ScarcityCondition, "interval_start"))
    if _requirement(item, names) is _Requirement.ZONAL:
        return ScarcityCondition(interval_start=start, capacity_zone=zone_at(item, names.place_id))
    if item.text(names.place_id) and not _is_at_system(item, names):
        # A place that we do not know casts doubt on the whole row.
        zone_at(item, names.place_id)
    return ScarcityCondition(interval_start=start)


def read_conditions(reply: Reply) -> None:
    rows: dict[ScarcityCondition, int] = {}
    for item, condition in reply.each(lambda item: _condition(item, _OF_CONDITIONS)):
        if rows.setdefault(condition, item.row) == item.row:
            reply.batch.add(condition, reply.source, item.row)
        else:
            reply.batch.notes["Scarcity conditions that repeat an interval and area, taken once"] += 1
    remark_on_names(reply, (condition.capacity_zone for condition in rows))


def _check_hour(item: Item, start: datetime) -> None:
    """The schema does not say that TradingInterval is a start. If it is an end, a full hour shows that."""
    day, within = local_day(start), f"an interval that starts at {clock_time(start)}"
    if item.text("TradingDate") and day != item.read("TradingDate", parse_day):
        raise item.fault("TradingDate", f"expected {day} for {within}")
    hour = Hour.containing(start)
    if item.text("HourEnd") and hour != item.read(
        "HourEnd", lambda c, _: Hour.ending(day, parse_hour_label(c))
    ):
        raise item.fault("HourEnd", f"expected {hour.label} for {within}")


def _score(item: Item) -> _Score:
    condition = _condition(item, _OF_SCORES)
    _check_hour(item, condition.interval_start)
    if (version := item.text("Type").upper()) not in ("PRELIM", "FINAL", ""):
        raise item.fault("Type", "expected PRELIM or FINAL")
    return _Score(item, condition, _requirement(item, _OF_SCORES), version)


def _prevailing(scores: list[_Score]) -> list[_Score]:
    """Of one interval and area. A row that does not say what it is never gives way, and so has to agree."""
    if any(score.version == "FINAL" for score in scores):
        scores = [score for score in scores if score.version != "PRELIM"]
    # III.13.7.2.3(d)(i)
    has_total = {score.version for score in scores if score.requirement is _Requirement.MINIMUM_TOTAL}
    return [s for s in scores if s.requirement is not _Requirement.TEN_MINUTE or s.version not in has_total]


def _interval(item: Item) -> ScarcityInterval:
    if item.text("BalancingRatio"):
        elements = {"balancing_ratio": "BalancingRatio"}
    elif item.text("Load") and item.text("ReserveRequirement"):
        elements = {"load_mw": "Load", "reserve_requirement_mw": "ReserveRequirement"}
    else:
        raise item.fault("BalancingRatio", "expected a ratio, or both Load and ReserveRequirement")
    figures = {
        column: item.number(element, column_reader(ScarcityInterval, column))
        for column, element in elements.items()
    }
    if figures.get("load_mw") == 0:
        raise item.fault("Load", "expected more than zero, since the row has no BalancingRatio")
    return ScarcityInterval(**dict(_condition(item, _OF_SCORES)), **figures)


def _take(reply: Reply, scores: list[_Score]) -> ScarcityInterval | None:
    """The first row is cited, and the others must agree with it."""
    first, *others = scores
    if (interval := reply.attempt(first.item, _interval)) is None:
        return None
    for other in others:
        if reply.attempt(other.item, _interval) not in (None, interval):
            about = f"{interval.capacity_zone or 'the system'} at {clock_time(interval.interval_start)}"
            reply.batch.problem(
                reply.source,
                f"expected one ratio for {about}, but row {first.item.row} differs, "
                "and nothing says which prevails",
                other.item.row,
            )
    note = _PRELIMINARY if first.version == "PRELIM" else None
    reply.batch.add(interval, reply.source._replace(note=note), first.item.row)
    return interval


def read_scores(reply: Reply) -> None:
    rivals: dict[ScarcityCondition, list[_Score]] = defaultdict(list)
    for _, score in reply.each(_score):
        rivals[score.condition].append(score)
    prevailing = [_prevailing(scores) for scores in rivals.values()]
    intervals = [interval for scores in prevailing if (interval := _take(reply, scores))]
    versions = [scores[0].version for scores in prevailing]
    for what, count in {
        "rows that repeat or give way to another of their interval and area": len(reply.items) - len(rivals),
        "preliminary ratios, which the ISO may yet change or withdraw": versions.count("PRELIM"),
        "ratios that are marked neither preliminary nor final": versions.count(""),
        "intervals without a ratio, which settlement will compute from Load and ReserveRequirement": sum(
            interval.balancing_ratio is None for interval in intervals
        ),
    }.items():
        if count:
            reply.remark(f"{what}: {count:,}")
    remark_on_names(reply, (interval.capacity_zone for interval in intervals))
