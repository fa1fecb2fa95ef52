"""`show daily`: the lines that the ISO settles by the day (III.13.7.1.1, .5.1.1, .5.4, III.13.5.4.3)."""

from collections.abc import Iterator
from datetime import date

from events.calendar import Month, describe_months
from projections.core.missing import each
from projections.core.money import EXACT, ZERO, rounded
from projections.core.report import Report, Row, figure
from projections.core.run import Run
from projections.core.statement import Line
from projections.core.terms import Term
from projections.isone.codes import CTR_SPECIFIC, LOAD_CHARGE
from projections.isone.load.daily.charges import charges_by_day
from projections.isone.load.method import is_by_rates, load_lines
from projections.isone.show.load import warnings_on_load
from projections.isone.supply.payments import payment_lines
from projections.isone.supply.reconfiguration import transaction_lines
from projections.isone.zones import zone_named


def _settled_daily(run: Run, month: Month) -> list[Line]:
    paid, traded, charged = each(
        lambda step: step(run, month), (payment_lines, transaction_lines, load_lines)
    )
    daily = (line for line in charged if line.code in (LOAD_CHARGE.code, CTR_SPECIFIC.code))
    return sorted((line for line in (*paid, *traded, *daily) if line.amount.sign), key=lambda line: line[:3])


def _line_rows(run: Run, month: Month, line: Line) -> Iterator[Row]:
    """The running total is what is rounded, so the days add up to the month's line."""
    days: dict[date, tuple[Term | None, Term]]
    if line.code == LOAD_CHARGE.code:
        days = dict(
            charges_by_day(run, zone_named(run, month, line.subject, "zones"), month, line.participant)
        )
    else:
        days = dict.fromkeys(month.days(), (None, line.amount / len(month.days())))
    exact = billed = ZERO
    for day, (mw, amount) in days.items():
        exact = EXACT.add(exact, amount.value)
        earlier, billed = billed, rounded(exact)
        if mw is None or mw.sign or billed != earlier:
            yield (
                month,
                str(day),
                *line[:3],
                None if mw is None else figure(mw),
                EXACT.subtract(billed, earlier),
            )


def daily_table(run: Run, months: list[Month]) -> Report:
    daily = [month for month in months if is_by_rates(run, month)]
    lines = each(lambda month: _settled_daily(run, month), daily)
    rows = [
        row
        for month, own in zip(daily, lines, strict=True)
        for line in own
        for row in _line_rows(run, month, line)
    ]
    rows.sort(key=lambda row: str(row[1]))
    warnings = warnings_on_load(
        run, [month for month in months if run.is_on("load.charge_rates", month.first_day)]
    )
    if monthly := [month for month in months if month not in daily]:
        warnings += (f"{describe_months(monthly)}: Only the method of June 2022 settles by the day.",)
    return Report(("month", "date", "participant", "code", "subject", "mw", "amount"), rows, warnings)
