"""What happened: one frozen model for each input table. Give them to `ledger.Ledger.append`."""

from events.energy import FuelPrice, Lmp, Load
from events.load import Ctr, Hqicc, LoadBilateral, PeakContribution, SelfSupplyCredit
from events.market import AuctionResult, CapacityZone, CommitmentPeriod, PublishedFigure
from events.performance import Availability, Outage, Shortage
from events.supply import CsoBilateral, Obligation, Resource

__all__ = [
    "AuctionResult",
    "Availability",
    "CapacityZone",
    "CommitmentPeriod",
    "CsoBilateral",
    "Ctr",
    "FuelPrice",
    "Hqicc",
    "Lmp",
    "Load",
    "LoadBilateral",
    "Obligation",
    "Outage",
    "PeakContribution",
    "PublishedFigure",
    "Resource",
    "SelfSupplyCredit",
    "Shortage",
]
