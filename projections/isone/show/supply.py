"""`show obligations` and `demand`."""

from events.calendar import Month
from projections.core.missing import each
from projections.core.report import Report, Row, figure
from projections.core.run import Run
from projections.isone.demand.variances import variance, variance_warnings
from projections.isone.show.cells import not_in_force
from projections.isone.supply.suppliers import Supplier, for_suppliers, suppliers


def obligations_table(run: Run, months: list[Month]) -> Report:
    sources = ("fca", "self_supply", "reconfiguration", "bilateral", "intermittent_reduction")
    rows: list[Row] = [
        (
            s.month,
            s.resource,
            s.participant,
            s.type,
            s.zone.name,
            *(figure(s.mw(x)) for x in sources),
            figure(s.cso_mw),
            figure(s.mw("substitution")),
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
        "substitution_mw",
    )
    return Report(columns, rows)


def demand_table(run: Run, months: list[Month]) -> Report:
    def row(found: Supplier) -> Row | None:
        if (own := variance(run, found)) is None:
            return None
        quantities = own.reduction_mw, own.capacity_value_mw, found.cso_mw, own.mw
        return (
            found.month,
            found.resource,
            found.participant,
            found.type,
            found.zone.name,
            *map(figure, quantities),
        )

    rows = [own for found in each(lambda month: for_suppliers(run, month, row), months) for own in found]
    columns = ("month", "resource", "participant", "type", "capacity_zone")
    warnings = dict.fromkeys(warning for month in months for warning in variance_warnings(run, month))
    off = not_in_force(run, months, "demand.variances", "Demand resources' variances are not settled")
    return Report(
        (*columns, "reduction_mw", "capacity_value_mw", "cso_mw", "variance_mw"), rows, (*off, *warnings)
    )
