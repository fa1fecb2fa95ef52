"""PJM's Reliability Pricing Model. A period is a Delivery Year, and MW are unforced unless they say ICAP."""
