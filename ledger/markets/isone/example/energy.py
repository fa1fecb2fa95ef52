"""Made-up hourly prices and loads, fuel quotes and shortages."""

from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

from events.calendar import EASTERN, ONE_DAY, ONE_HOUR, Hour, Month, hour_endings
from events.isone.locations import HUB, SYSTEM
from ledger.markets.isone.example.shape import (
    LOAD_SHARES,
    SYSTEM_PEAK_MW,
    Shape,
    Table,
    capacity_zone,
    decimal,
)

# Percentages: of the day's peak by hour, and of the year's peak by month.
_DAY_SHAPE = (
    66,
    62,
    60,
    59,
    60,
    65,
    74,
    82,
    86,
    88,
    90,
    92,
    93,
    95,
    97,
    99,
    100,
    100,
    98,
    95,
    91,
    85,
    77,
    70,
    66,
)
_SEASON = (74, 71, 65, 59, 61, 76, 86, 88, 72, 61, 66, 73)
# Month, day, start in minutes after midnight, length in minutes, zone, and the price in $/MWh.
_SCARCE_DAYS = (
    (7, 21, 15 * 60 + 10, 80, "CT", 900),
    (8, 11, 9 * 60 + 40, 110, None, 1100),
    (8, 11, 14 * 60 + 25, 340, None, 1500),
    (1, 17, 17 * 60 + 30, 45, None, 800),
    # Too short to be a Shortage Event.
    (9, 9, 16 * 60 + 5, 20, None, 600),
)


class Scarcity(NamedTuple):
    start: datetime
    end: datetime
    zone: str | None
    price: int

    def hours(self) -> list[Hour]:
        first = Hour.containing(self.start).start
        return [Hour.containing(first + n * ONE_HOUR) for n in range(-((first - self.end) // ONE_HOUR))]


def scarcities(months: list[Month]) -> list[Scarcity]:
    found = []
    for month in months:
        for number, day, minute, length, zone, price in _SCARCE_DAYS:
            if number == month.number:
                clock = datetime(month.year, number, day, *divmod(minute, 60), tzinfo=EASTERN)
                start = clock.astimezone(UTC)
                found.append(Scarcity(start, start + timedelta(minutes=length), zone, price))
    return found


def shortages(shape: Shape) -> Table:
    return [
        {
            "id": f"S{number}",
            "start": f"{scarce.start.astimezone(EASTERN):%Y-%m-%d %H:%M}",
            "end": f"{scarce.end.astimezone(EASTERN):%Y-%m-%d %H:%M}",
            "capacity_zone": scarce.zone,
            "trigger": "declared" if scarce.zone else "ten_minute",
        }
        for number, scarce in enumerate(scarcities(shape.obligation_months), 1)
    ]


def prices_and_loads(shape: Shape) -> tuple[Table, Table]:
    spikes = {hour: scarce for scarce in scarcities(shape.priced_months) for hour in scarce.hours()}
    lmps: Table = []
    loads: Table = []
    for day in _days(shape):
        random = shape.random(f"energy {day}")
        weather = random.randint(90, 108)
        for elapsed, label in enumerate(hour_endings(day)):
            scarce = spikes.get(Hour(day, elapsed))
            peak_kw = SYSTEM_PEAK_MW * _SEASON[day.month - 1] * (112 if scarce else weather) // 10
            system_kw = peak_kw * _DAY_SHAPE[elapsed] // 100
            cents = system_kw // 4000 + random.randint(-900, 900)
            spike = scarce.price * random.randint(70, 130) if scarce else 0
            when = {"date": day, "hour_ending": label}
            total_kw = 0
            for load_zone, share in LOAD_SHARES.items():
                hit = scarce and scarce.zone in (None, capacity_zone(load_zone))
                local_cents = (cents + (spike if hit else 0)) * random.randint(96, 104) // 100
                local_kw = system_kw * share * random.randint(97, 103) // 10_000
                total_kw += local_kw
                lmps.append({"location": load_zone, **when, "price": decimal(local_cents, 2)})
                loads.append({"location": load_zone, **when, "mw": decimal(local_kw, 3)})
            hub_cents = cents + (spike if scarce and not scarce.zone else 0)
            lmps.append({"location": HUB, **when, "price": decimal(hub_cents, 2)})
            loads.append({"location": SYSTEM, **when, "mw": decimal(total_kw, 3)})
    return lmps, loads


def fuel_prices(shape: Shape) -> Table:
    days = _days(shape)
    rows: Table = []
    for day in (*(days[0] - back * ONE_DAY for back in range(7, 0, -1)), *days):
        if day.weekday() < 5:
            random = shape.random(f"fuel {day}")
            gas = random.randint(400, 1400) if day.month in (12, 1, 2) else random.randint(180, 380)
            rows.append({"date": day, "fuel": "oil", "price": decimal(random.randint(1400, 1650), 3)})
            rows.append({"date": day, "fuel": "gas", "price": decimal(gas, 2)})
    return rows


def _days(shape: Shape) -> list[date]:
    return [day for month in shape.priced_months for day in month.days()]
