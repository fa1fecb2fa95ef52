"""`show annual-scores`."""

from events.calendar import Month
from projections.core.report import Report, Row, figure
from projections.core.run import Run
from projections.isone.shortages.availability.poor_performance import standings

_COLUMNS = ("period", "resource", "event_hours", "annual_score", "failed_events")


def annual_scores_table(run: Run, months: list[Month]) -> Report:
    """A row for each period that the months touch, counted through the last of them."""
    rows: list[Row] = [
        (
            *(year.period, name, year.hours, figure(year.score) if year.score else None, year.failed_events),
            *(standing.low_scores, standing.failed_events, "yes" if standing.is_poor else "no"),
        )
        for name, record in standings(run, months[-1]).items()
        for standing in record
        if (year := standing.year).period >= months[0].period
    ]
    columns = (*_COLUMNS, "recent_low_scores", "recent_failed_events", "poorly_performing")
    return Report(columns, sorted(rows, key=lambda row: str(row[0])))
