"""The lines of a New England statement. One that the 2015 text has bears that text's section."""

from projections.core.statement import Code

FCA_PAYMENT = Code("fca_payment", "Payment for FCA obligations", "III.13.7.2.1.1(a)", "supply")
RECONFIGURATION = Code("reconfiguration", "Reconfiguration auction amount", "III.13.7.2.1.1(b)", "supply")
BILATERAL = Code("bilateral", "CSO bilateral amount", "III.13.7.2.1.1(c)", "supply")
PER_ADJUSTMENT = Code("per_adjustment", "PER Adjustment", "III.13.7.2.7.1.1.2(a)", "supply")
AVAILABILITY_PENALTY = Code("availability_penalty", "Availability penalty", "III.13.7.2.7.1.2(a)", "supply")
AVAILABILITY_CREDIT = Code("availability_credit", "Availability credit", "III.13.7.2.7.1.4", "supply")
PERFORMANCE_PAYMENT = Code("performance_payment", "Performance payment", "III.13.7.3", "supply")
PERFORMANCE_ALLOCATION = Code("performance_allocation", "Performance allocation", "III.13.7.4", "supply")
LOAD_CHARGE = Code("load_charge", "Capacity Load Obligation charge", "III.13.7.3", "net_charge", "area")
CTR_SPECIFIC = Code(
    "ctr_specific", "Specifically allocated CTR value", "III.13.7.3.3.1", "net_charge", "area"
)
CTR_FUND = Code("ctr_fund", "Share of the CTR fund", "III.13.7.3.3.2", "net_charge", "area")
DEMAND_PENALTY = Code("demand_penalty", "Demand Resource Performance Penalty", "III.13.7.2.7.5.2", "supply")
DEMAND_INCENTIVE = Code(
    "demand_incentive", "Demand Resource Performance Incentive", "III.13.7.2.7.5.3", "supply"
)
DEMAND_ENERGY = Code("demand_energy", "Energy settlement of a demand resource", "III.13.7.2.5.3", "other")
ENERGY_MARKET = Code("energy_market", "Sum left to the energy market", "III.13.7.2.5.3", "other", "other")
EXPORT_CHARGE = Code("export_charge", "Export charge", "III.13.7.2.2.A", "net_charge")
IMPORT_PENALTY = Code("import_penalty", "Offer and delivery penalty", "III.13.7.2.7.2.1", "supply")
IMPORT_CREDIT = Code(
    "import_penalty_credit", "Share of import penalties", "III.13.7.2.7.2.1", "other", "area"
)
RELIABILITY_PAYMENT = Code("reliability_payment", "Reliability payment", "III.13.2.5.2.5.1", "supply")
CAPITAL_PAYMENT = Code("capital_payment", "Payment for capital expenditure", "III.13.2.5.2.5.2", "supply")
RELIABILITY_CHARGE = Code("reliability_charge", "Reliability charge", "III.13.2.5.2.5.1(d)", "other", "area")
SUBSTITUTION = Code("substitution", "Substitution auction amount", "III.13.7.1.1(d)", "supply")
RECONFIGURATION_TRANSACTION = Code(
    "reconfiguration_transaction", "Annual Reconfiguration Transaction amount", "III.13.5.4.3", "supply"
)
FAILURE_TO_COVER = Code("failure_to_cover", "Failure to cover charge", "III.13.3.4(b)", "supply")
EXPORT_CREDIT = Code("export_credit", "Share of export charges", "III.13.7.1.3", "net_charge", "area")

CODES = {value.code: value for value in list(globals().values()) if isinstance(value, Code)}
