"""PJM's Reliability Pricing Model. A period is a Delivery Year, and MW are unforced unless they say ICAP."""

from events.pjm.auction import (
    PjmDemandPoint,
    PjmLda,
    PjmOffer,
    PjmRegistration,
    PjmRequirement,
    PjmSelfSchedule,
)
from events.pjm.billing import PjmAuctionTransaction, PjmExport, PjmIncrementalResult, PjmPrd, PjmRebate
from events.pjm.compliance import PjmDeficiencyRate, PjmPosition, PjmReplacement, PjmTest
from events.pjm.incremental import PjmIncrementalBid, PjmIncrementalLimit
from events.pjm.load import (
    PjmCtrTotal,
    PjmFinalZone,
    PjmIlr,
    PjmLoad,
    PjmParameters,
    PjmPublished,
    PjmRight,
    PjmZone,
)
from events.pjm.mitigation import (
    PjmAffiliate,
    PjmAuction,
    PjmCostIndex,
    PjmCosts,
    PjmIncrementalOffer,
    PjmInvestment,
    PjmResource,
    PjmRevenue,
    PjmTransaction,
)
from events.pjm.performance import PjmAssessmentInterval, PjmPerformance
from events.pjm.results import PjmCommitment, PjmPlanning, PjmResult

__all__ = [
    "PjmAffiliate",
    "PjmAssessmentInterval",
    "PjmAuction",
    "PjmAuctionTransaction",
    "PjmCommitment",
    "PjmCostIndex",
    "PjmCosts",
    "PjmCtrTotal",
    "PjmDeficiencyRate",
    "PjmDemandPoint",
    "PjmExport",
    "PjmFinalZone",
    "PjmIlr",
    "PjmIncrementalBid",
    "PjmIncrementalLimit",
    "PjmIncrementalOffer",
    "PjmIncrementalResult",
    "PjmInvestment",
    "PjmLda",
    "PjmLoad",
    "PjmOffer",
    "PjmParameters",
    "PjmPerformance",
    "PjmPlanning",
    "PjmPosition",
    "PjmPrd",
    "PjmPublished",
    "PjmRebate",
    "PjmRegistration",
    "PjmReplacement",
    "PjmRequirement",
    "PjmResource",
    "PjmResult",
    "PjmRevenue",
    "PjmRight",
    "PjmSelfSchedule",
    "PjmTest",
    "PjmTransaction",
    "PjmZone",
]
