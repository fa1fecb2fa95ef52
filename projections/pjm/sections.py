"""The topics of PJM's RPM auction examples, which have no section numbers to cite."""

CLEARING = "RPM examples: clearing"
CREDIT = "RPM examples: credit-limited offers"
SELF_SCHEDULING = "RPM examples: flexible self-scheduling"
NEW_ENTRY = "RPM examples: New Entry Pricing"
ICAP = "RPM examples: available ICAP"
OBLIGATIONS = "RPM examples: zonal obligations"
PRICES = "RPM examples: zonal prices"
CTRS = "RPM examples: CTRs"
FINAL_PRICES = "RPM examples: final zonal prices"

PRICE_UNIT = "$/MW-day"
YEARLY_UNIT = "$/MW-year"
