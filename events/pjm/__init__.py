"""PJM's Reliability Pricing Model. A period is a Delivery Year, and MW are unforced unless they say ICAP."""

from events.pjm.auction import (
    PjmDemandPoint,
    PjmLda,
    PjmOffer,
    PjmRegistration,
    PjmRequirement,
    PjmSelfSchedule,
)
from events.pjm.compliance import PjmDeficiencyRate, PjmPosition, PjmReplacement, PjmTest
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
    "PjmCommitment",
    "PjmCostIndex",
    "PjmCosts",
    "PjmCtrTotal",
    "PjmDeficiencyRate",
    "PjmDemandPoint",
    "PjmFinalZone",
    "PjmIlr",
    "PjmIncrementalOffer",
    "PjmInvestment",
    "PjmLda",
    "PjmLoad",
    "PjmOffer",
    "PjmParameters",
    "PjmPerformance",
    "PjmPlanning",
    "PjmPosition",
    "PjmPublished",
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
