from events.auction import AprHistory, AuctionParameters, Offer, ZoneLimit
from events.demand import DemandAudit, DemandHour, DemandValue
from events.energy import FuelPrice, Lmp, Load
from events.interchange import Export, ImportOffer, Interface, OfferThreshold
from events.load import Ctr, Hqicc, LoadBilateral, PeakAdjustment, PeakContribution, SelfSupplyCredit
from events.market import AuctionResult, CapacityZone, CommitmentPeriod, CostIndex, PublishedFigure
from events.performance import Availability, Outage, Shortage
from events.reliability import NetworkLoad, ReliabilityAgreement, StationCost
from events.status import (
    AnnualScore,
    Curtailment,
    ImportStatus,
    ResponseComponent,
    ResponseStatus,
    SupplementalBilateral,
    TransmissionDelay,
    UnitStatus,
)
from events.supply import CsoBilateral, Obligation, Resource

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
    "DemandAudit",
    "DemandHour",
    "DemandValue",
    "Export",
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
    "PublishedFigure",
    "ReliabilityAgreement",
    "Resource",
    "ResponseComponent",
    "ResponseStatus",
    "SelfSupplyCredit",
    "Shortage",
    "StationCost",
    "SupplementalBilateral",
    "TransmissionDelay",
    "UnitStatus",
    "ZoneLimit",
]
