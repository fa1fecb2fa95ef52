"""ISO New England's file formats, pages and example."""

SHOWS = (
    "per, hourly-per, zones, shortages, penalties, scarcity, performance, performance-intervals, "
    "exposure, annual-scores, obligations, demand, load-obligations, load-charges, daily or published; "
    "for periods, auction, awards, apr, rounds or curves"
)
