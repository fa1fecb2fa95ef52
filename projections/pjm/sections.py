"""What PJM's quantities cite. Its RPM auction examples have topics, and no section numbers."""

CLEARING = "RPM examples: clearing"
CREDIT = "RPM examples: credit-limited offers"
SELF_SCHEDULING = "RPM examples: flexible self-scheduling"
NEW_ENTRY = "RPM examples: New Entry Pricing"
ICAP = "RPM examples: available ICAP"
OBLIGATIONS = "RPM examples: zonal obligations"
PRICES = "RPM examples: zonal prices"
CTRS = "RPM examples: CTRs"
FINAL_PRICES = "RPM examples: final zonal prices"


def manual(section: str) -> str:
    return f"Manual 18, {section}"


PRICE_UNIT = "$/MW-day"
YEARLY_UNIT = "$/MW-year"
