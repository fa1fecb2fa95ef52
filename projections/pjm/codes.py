"""The lines of a PJM statement."""

from projections.core.statement import UNDISTRIBUTED, Code
from projections.pjm.sections import CLEARING, CTRS, FINAL_PRICES, PRICES, manual

RESOURCE_CREDIT = Code("resource_credit", "Resource credit", PRICES, "supply")
MAKE_WHOLE = Code("make_whole", "Make-whole credit", CLEARING, "supply")
NON_PERFORMANCE = Code("non_performance_charge", "Non-Performance Charge", manual("8.4A"), "supply")
BONUS = Code("bonus_credit", "Bonus Performance Credit", manual("8.4A"), "supply")
INCREMENTAL_AUCTION = Code("incremental_auction", "Incremental auction amount", FINAL_PRICES, "supply")
ILR_CREDIT = Code("ilr_credit", "ILR credit", FINAL_PRICES, "supply")
RELIABILITY_CHARGE = Code(
    "locational_reliability_charge", "Locational Reliability Charge", FINAL_PRICES, "net_charge"
)
CTR_CREDIT = Code("ctr_credit", "CTR credit", CTRS, "net_charge")
INCREMENTAL_CTR_CREDIT = Code("incremental_ctr_credit", "Incremental CTR credit", CTRS, "other")
UPGRADE_CREDIT = Code("upgrade_credit", "Qualifying Transmission Upgrade credit", CTRS, "other")
DEFICIENCY_CHARGE = Code(
    "deficiency_charge", "Capacity Resource Deficiency Charge", manual("9.1.3"), "supply"
)
UPGRADE_DELAY = Code("upgrade_delay_charge", "Transmission Upgrade Delay Penalty", manual("9.1.4"), "other")
RATING_TEST = Code("rating_test_charge", "Rating Test Failure Charge", manual("9.1.5"), "supply")
OPERATIONAL_TEST = Code(
    "operational_test_charge", "Operational Test Failure Charge", manual("9.1.5A"), "supply"
)
LOAD_TEST = Code("load_test_charge", "Load Management or DER Test Failure Charge", manual("9.1.6"), "supply")
DEFICIENCY_CREDIT = Code("deficiency_credit", "Share of deficiency charges", manual("9.1.8"), "net_charge")
UNCLAIMED = Code(UNDISTRIBUTED, "Credits whose holders the ledger lacks", FINAL_PRICES, "other")

CODES = {value.code: value for value in list(globals().values()) if isinstance(value, Code)}
