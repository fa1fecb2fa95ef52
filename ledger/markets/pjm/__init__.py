"""PJM's file formats, pages and example."""

SHOWS = (
    "daily, scarcity, performance, performance-intervals, exposure or billing; "
    "for periods, auction, awards, curves, prices, ldas, ctrs, pivotal, offer-caps, planned, "
    "must-offer, rebates or published"
)
