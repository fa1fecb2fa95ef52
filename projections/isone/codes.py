"""The lines of a New England statement."""

from projections.core.statement import Code

FCA_PAYMENT = Code("fca_payment", "Payment for FCA obligations", "III.13.7.2.1.1(a)", "supply")
RECONFIGURATION = Code("reconfiguration", "Reconfiguration auction amount", "III.13.7.2.1.1(b)", "supply")
BILATERAL = Code("bilateral", "CSO bilateral amount", "III.13.7.2.1.1(c)", "supply")
PER_ADJUSTMENT = Code("per_adjustment", "PER Adjustment", "III.13.7.2.7.1.1.2(a)", "supply")
AVAILABILITY_PENALTY = Code("availability_penalty", "Availability penalty", "III.13.7.2.7.1.2(a)", "supply")
AVAILABILITY_CREDIT = Code("availability_credit", "Availability credit", "III.13.7.2.7.1.4", "supply")
LOAD_CHARGE = Code("load_charge", "Capacity Load Obligation charge", "III.13.7.3", "net_charge")
CTR_SPECIFIC = Code("ctr_specific", "Specifically allocated CTR value", "III.13.7.3.3.1", "net_charge")
CTR_FUND = Code("ctr_fund", "Share of the CTR fund", "III.13.7.3.3.2", "net_charge")

CODES = {value.code: value for value in list(globals().values()) if isinstance(value, Code)}
