"""The same prices in the `eventsourcing` library on SQLite: an aggregate for each location and day,
an event for each hour, and one transaction for them all."""

import csv
import sys
from decimal import Decimal
from pathlib import Path

from eventsourcing.application import Application
from eventsourcing.domain import Aggregate, event


class Day(Aggregate):
    def __init__(self, location: str, date: str, hour: str, price: Decimal) -> None:
        self.location, self.date, self.prices = location, date, {hour: price}

    @event("Priced")
    def add(self, hour: str, price: Decimal) -> None:
        self.prices[hour] = price


settings = {
    "PERSISTENCE_MODULE": "eventsourcing.sqlite",
    "SQLITE_DBNAME": str(Path(sys.argv[2]) / "prices.db"),
}
application = Application(env=settings)
days: dict[tuple[str, str], Day] = {}
with Path(sys.argv[1]).open(newline="") as file:
    for row in csv.DictReader(file):
        key, price = (row["location"], row["date"]), Decimal(row["price"])
        if key in days:
            days[key].add(row["hour_ending"], price)
        else:
            days[key] = Day(*key, row["hour_ending"], price)
application.save(*days.values())
prices = [price for day in days.values() for price in application.repository.get(day.id).prices.values()]
print(len(prices), sum(prices))
