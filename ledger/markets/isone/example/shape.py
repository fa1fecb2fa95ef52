"""The size of a made-up market, and the frame that its parts share."""

from dataclasses import dataclass
from decimal import Decimal
from random import Random

from events.calendar import Month, Period

Table = list[dict[str, object]]

FIRST_MONTH = Month("2016-06")
# Its auction is left for the user to clear and record, and its first month can then be settled.
AUCTION_PERIOD = Period("2018-19")
CURRENT_PERIOD = Period("2026-27")
SCARCE_MONTH = Month("2026-08")
SYSTEM_PEAK_MW = 26_000
# Each load zone's share of load, in hundredths.
LOAD_SHARES = {"ME": 8, "NH": 9, "VT": 4, "CT": 25, "RI": 7, "SEMA": 13, "WCMA": 14, "NEMA": 20}
CONSTRAINED = {"CT": "import_constrained", "NEMA": "import_constrained", "ME": "export_constrained"}
REST_OF_POOL = "ROP"


@dataclass(frozen=True)
class Shape:
    resources: int = 1500
    load_servers: int = 150
    # Obligation Months from June 2016, and months of prices before them.
    months: int = 12
    history_months: int = 12
    seed: int = 1
    has_current_year: bool = True

    def random(self, topic: str) -> Random:
        """A stream for each topic, so that one size does not change another topic's figures."""
        return Random(f"{self.seed}:{topic}")

    @property
    def obligation_months(self) -> list[Month]:
        return FIRST_MONTH.through(FIRST_MONTH.plus(self.months - 1))

    @property
    def billed_months(self) -> list[Month]:
        return sorted({*self.obligation_months, AUCTION_PERIOD.first_month})

    @property
    def priced_months(self) -> list[Month]:
        return FIRST_MONTH.plus(-self.history_months).through(self.obligation_months[-1])

    @property
    def periods(self) -> list[Period]:
        return sorted({month.period for month in self.obligation_months})


def capacity_zone(load_zone: str) -> str:
    return load_zone if load_zone in CONSTRAINED else REST_OF_POOL


def decimal(whole: int, places: int) -> Decimal:
    """The generator counts in whole kW, cents and so on, so that it gives the same files everywhere."""
    return Decimal(f"{whole}e-{places}")


def span(period: Period, first: int = 0, last: int = 11) -> dict[str, object]:
    return {"first_month": period.first_month.plus(first), "last_month": period.first_month.plus(last)}
