"""The annual reconfiguration auctions' clearing prices, in Web Services replies."""

import re
from contextlib import suppress
from typing import Any, NamedTuple

from events.calendar import Month, Period
from events.isone import ReconfigurationResult
from ledger.intake.readers.cells import column_reader, normal_name, squeezed
from ledger.intake.readers.dates import parse_period
from ledger.markets.isone.formats.replies import ElementError, Item, Reply, parse_day
from ledger.markets.isone.formats.zone_ids import remark_on_names, zone_at

_TYPE = "Auction/Type"
_PERIOD_START, _PERIOD_NAME = "Auction/CommitmentPeriod/BeginDate", "Auction/CommitmentPeriod/Description"
_MONTHLY = re.compile(r"mra|monthly(reconfiguration(auction)?)?")
_ANNUAL = r"(?:ara|annual(?:_?reconfiguration(?:_?auction)?)?)"
_NUMBERED = re.compile(rf"(?<![a-z]){_ANNUAL}_?([0-9]+)")


class _Auction(NamedTuple):
    results: list[ReconfigurationResult]
    interfaces: int = 0
    is_monthly: bool = False


def _annual_auction(item: Item) -> str:
    """Where the type gives no number, the description may."""
    kind = normal_name(item.text(_TYPE))
    if re.fullmatch(f"{_ANNUAL}?", kind):
        numbers = set(_NUMBERED.findall(normal_name(item.text("Auction/Description"))))
    else:
        numbers = {match[1]} if (match := _NUMBERED.fullmatch(kind)) else set()
    if numbers not in ({"1"}, {"2"}, {"3"}):
        raise item.fault(_TYPE, "expected ARA1, ARA2, ARA3 or MRA")
    return f"ara{numbers.pop()}"


def _period(item: Item) -> Period:
    if not item.text(_PERIOD_START):
        named: Period = item.read(_PERIOD_NAME, column_reader(ReconfigurationResult, "period"))
        return named
    day = item.read(_PERIOD_START, parse_day)
    period = Month.of(day).period
    if day != period.first_day:
        raise item.fault(_PERIOD_START, "expected June 1")
    # The description is free text, which need not be a period's name.
    with suppress(ValueError):
        if parse_period(item.cell(_PERIOD_NAME)) != period:
            raise item.fault(_PERIOD_NAME, f"expected {period}, as its BeginDate says")
    return period


def _result(zone: Item, **auction: Any) -> ReconfigurationResult:
    name = zone_at(zone, "CapacityZoneID")
    try:
        price = zone.number("ClearingPrice", column_reader(ReconfigurationResult, "clearing_price"))
    except ElementError as error:
        raise ElementError(f"ClearingPrice of zone {zone.text('CapacityZoneID')}", str(error)) from None
    return ReconfigurationResult(**auction, capacity_zone=name, clearing_price=price)


def _auction(item: Item) -> _Auction:
    if _MONTHLY.fullmatch(squeezed(item.text(_TYPE))):
        return _Auction([], is_monthly=True)
    auction, period = _annual_auction(item), _period(item)
    # The schema has the zones beside the auction. Since 2025 the service is known to put them within it.
    zones = item.members("ClearedCapacityZones") + item.members("Auction/ClearedCapacityZones")
    if not zones:
        raise ElementError("ClearedCapacityZones", "expected the auction's capacity zones; found none")
    return _Auction(
        [_result(zone, period=period, auction=auction) for zone in zones],
        sum(len(zone.members("ClearedExternalInterfaces")) for zone in zones),
    )


def read_results(reply: Reply) -> None:
    """A zone's row is that of its auction."""
    auctions = reply.each(_auction)
    results = [(result, item.row) for item, auction in auctions for result in auction.results]
    for result, row in results:
        reply.batch.add(result, reply.source, row)
    if monthly := sum(auction.is_monthly for _, auction in auctions):
        reply.remark(f"monthly auctions, skipped: {monthly:,}")
    if interfaces := sum(auction.interfaces for _, auction in auctions):
        reply.remark(f"prices at external interfaces, skipped: {interfaces:,}")
    if not results:
        reply.remark("nothing was taken, since reconfiguration_results holds only the annual auctions.")
    remark_on_names(reply, (result.capacity_zone for result, _ in results))
