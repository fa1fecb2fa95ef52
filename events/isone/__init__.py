"""ISO New England's Forward Capacity Market. A period is a Capacity Commitment Period."""

from events.isone.auction import AprHistory, AuctionParameters, Offer, ZoneLimit
from events.isone.demand import DemandAudit, DemandHour, DemandValue
from events.isone.energy import FuelPrice, Lmp, Load
from events.isone.interchange import Export, ImportOffer, Interface, OfferThreshold
from events.isone.load import (
    Ctr,
    DailyPeakContribution,
    Hqicc,
    LoadBilateral,
    PeakAdjustment,
    PeakContribution,
    SelfSupplyCredit,
)
from events.isone.performance import (
    Availability,
    Outage,
    Performance,
    ScarcityCondition,
    ScarcityInterval,
    Shortage,
)
from events.isone.periods import AuctionResult, CapacityZone, CommitmentPeriod, CostIndex, PublishedFigure
from events.isone.reliability import NetworkLoad, ReliabilityAgreement, StationCost
from events.isone.status import (
    AnnualScore,
    Curtailment,
    ImportStatus,
    ResponseComponent,
    ResponseStatus,
    SupplementalBilateral,
    TransmissionDelay,
    UnitStatus,
)
from events.isone.supply import (
    CsoBilateral,
    EnergyEfficiency,
    FailureToCover,
    Obligation,
    ReconfigurationResult,
    ReconfigurationTransaction,
    Resource,
)

__all__ = [
    "AnnualScore",
    "AprHistory",
    "AuctionParameters",
    "AuctionResult",
    "Availability",
    "CapacityZone",
    "CommitmentPeriod",
    "CostIndex",
    "CsoBilateral",
    "Ctr",
    "Curtailment",
    "DailyPeakContribution",
    "DemandAudit",
    "DemandHour",
    "DemandValue",
    "EnergyEfficiency",
    "Export",
    "FailureToCover",
    "FuelPrice",
    "Hqicc",
    "ImportOffer",
    "ImportStatus",
    "Interface",
    "Lmp",
    "Load",
    "LoadBilateral",
    "NetworkLoad",
    "Obligation",
    "Offer",
    "OfferThreshold",
    "Outage",
    "PeakAdjustment",
    "PeakContribution",
    "Performance",
    "PublishedFigure",
    "ReconfigurationResult",
    "ReconfigurationTransaction",
    "ReliabilityAgreement",
    "Resource",
    "ResponseComponent",
    "ResponseStatus",
    "ScarcityCondition",
    "ScarcityInterval",
    "SelfSupplyCredit",
    "Shortage",
    "StationCost",
    "SupplementalBilateral",
    "TransmissionDelay",
    "UnitStatus",
    "ZoneLimit",
]
