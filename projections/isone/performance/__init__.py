"""Pay-for-Performance, from June 2018. It follows public summaries, since we lack the tariff's text."""

SECTION = "Pay-for-Performance"
