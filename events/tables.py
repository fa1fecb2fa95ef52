"""Every input table, by its stable name."""

from events.base import Fact
from events.energy import FuelPrice, Lmp, Load
from events.load import Ctr, Hqicc, LoadBilateral, PeakContribution, SelfSupplyCredit
from events.market import AuctionResult, CapacityZone, CommitmentPeriod, PublishedFigure
from events.performance import Availability, Outage, Shortage
from events.supply import CsoBilateral, Obligation, Resource

TABLES: dict[str, type[Fact]] = {
    model.table: model
    for model in (
        CommitmentPeriod,
        CapacityZone,
        AuctionResult,
        Resource,
        Obligation,
        CsoBilateral,
        Lmp,
        Load,
        FuelPrice,
        Shortage,
        Availability,
        Outage,
        PeakContribution,
        Hqicc,
        LoadBilateral,
        SelfSupplyCredit,
        Ctr,
        PublishedFigure,
    )
}
