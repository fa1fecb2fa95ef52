"""`show obligations`."""

from events.calendar import Month
from projections.core.missing import each
from projections.core.report import Report, Row
from projections.core.run import Run
from projections.isone.show.cells import figure
from projections.isone.suppliers import suppliers


def obligations_table(run: Run, months: list[Month]) -> Report:
    sources = ("fca", "self_supply", "reconfiguration", "bilateral")
    rows: list[Row] = [
        (
            s.month,
            s.resource,
            s.participant,
            s.type,
            s.zone.name,
            *(figure(s.mw(x)) for x in sources),
            figure(s.cso_mw),
        )
        for found in each(lambda month: suppliers(run, month), months)
        for s in found
    ]
    columns = (
        "month",
        "resource",
        "participant",
        "type",
        "capacity_zone",
        *(f"{x}_mw" for x in sources),
        "cso_mw",
    )
    return Report(columns, rows)
