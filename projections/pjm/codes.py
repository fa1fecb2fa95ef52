"""The lines of a PJM statement."""

from projections.core.statement import UNDISTRIBUTED, Code
from projections.pjm.sections import CLEARING, CTRS, FINAL_PRICES, PRICES, manual

RESOURCE_CREDIT = Code("resource_credit", "Resource credit", PRICES, "supply")
MAKE_WHOLE = Code("make_whole", "Make-whole credit", CLEARING, "supply")
NON_PERFORMANCE = Code("non_performance_charge", "Non-Performance Charge", manual("8.4A"), "supply")
BONUS = Code("bonus_credit", "Bonus Performance Credit", manual("8.4A"), "supply")
INCREMENTAL_AUCTION = Code("incremental_auction", "Incremental auction amount", FINAL_PRICES, "supply")
ILR_CREDIT = Code("ilr_credit", "ILR credit", FINAL_PRICES, "supply", "area")
RELIABILITY_CHARGE = Code(
    "locational_reliability_charge", "Locational Reliability Charge", FINAL_PRICES, "net_charge", "area"
)
CTR_CREDIT = Code("ctr_credit", "CTR credit", CTRS, "net_charge", "area")
INCREMENTAL_CTR_CREDIT = Code("incremental_ctr_credit", "Incremental CTR credit", CTRS, "other", "area")
UPGRADE_CREDIT = Code("upgrade_credit", "Qualifying Transmission Upgrade credit", CTRS, "other", "area")
DEFICIENCY_CHARGE = Code(
    "deficiency_charge", "Capacity Resource Deficiency Charge", manual("9.1.3"), "supply"
)
UPGRADE_DELAY = Code(
    "upgrade_delay_charge", "Transmission Upgrade Delay Penalty", manual("9.1.4"), "other", "area"
)
RATING_TEST = Code("rating_test_charge", "Rating Test Failure Charge", manual("9.1.5"), "supply")
OPERATIONAL_TEST = Code(
    "operational_test_charge", "Operational Test Failure Charge", manual("9.1.5A"), "supply"
)
LOAD_TEST = Code("load_test_charge", "Load Management or DER Test Failure Charge", manual("9.1.6"), "supply")
DEFICIENCY_CREDIT = Code(
    "deficiency_credit", "Share of deficiency charges", manual("9.1.8"), "net_charge", "area"
)
UNCLAIMED = Code(UNDISTRIBUTED, "Credits whose holders the ledger lacks", FINAL_PRICES, "other", "other")
MAKE_WHOLE_CHARGE = Code("make_whole_charge", "Buy bid's share of make-whole", manual("9.3.3"), "supply")
TRANSACTION_CHARGE = Code("transaction_charge", "Auction-specific sale", manual("9.3.5"), "supply")
TRANSACTION_CREDIT = Code("transaction_credit", "Auction-specific purchase", manual("9.3.5"), "supply")
EXPORT_CHARGE = Code("export_charge", "Capacity Export Charge", manual("9.3.6"), "other", "other")
EXPORT_CREDIT = Code("export_credit", "Capacity Export Credit", manual("9.3.6"), "other", "other")
EXPORT_DISTRIBUTION = Code(
    "export_distribution", "Share of export revenues", manual("9.3.6"), "net_charge", "area"
)
PRD_CREDIT = Code("prd_credit", "PRD Credit", manual("9.4.4"), "supply", "area")
REBATE_CHARGE = Code("rebate_charge", "Rebate payment", "DD 6.8(a)", "supply")
REBATE_CREDIT = Code("rebate_credit", "Share of rebate payments", "DD 6.8(a)", "net_charge", "area")
SEASONAL_BALANCE = Code("seasonal_balance", "Balance between the seasons", manual("9.3.1"), "other", "other")

CODES = {value.code: value for value in list(globals().values()) if isinstance(value, Code)}
