"""`show load-obligations` and `load-charges`."""

from collections.abc import Iterator

from events.calendar import Month
from projections.core.cautions import by_month
from projections.core.report import Report, Row, dollars, figure
from projections.core.run import Run
from projections.core.terms import NOTHING
from projections.isone.coverage import era_warnings
from projections.isone.load.charges import failure_rate, net_regional_clearing_price
from projections.isone.load.daily.charges import Charge, itemised_charges, summed_charges
from projections.isone.load.method import is_by_rates, load_obligations, load_shares, load_warnings
from projections.isone.show.cells import by_zone
from projections.isone.warnings import portfolio_doubt
from projections.isone.zones import Zone


def warnings_on_load(run: Run, months: list[Month]) -> tuple[str, ...]:
    return by_month(
        {
            month: (*era_warnings(month), *load_warnings(run, month), *portfolio_doubt(run, month))
            for month in months
        }
    )


def load_obligations_table(run: Run, months: list[Month]) -> Report:
    def rows(zone: Zone, month: Month) -> Iterator[Row]:
        for participant, mw in load_obligations(run, zone, month).items():
            required = load_shares(run, zone, month).get(participant, NOTHING)
            yield participant, figure(required), figure(mw - required), figure(mw)

    columns = "month capacity_zone participant capacity_requirement_mw adjustment_mw load_obligation_mw"
    return Report(tuple(columns.split()), by_zone(run, months, rows), warnings_on_load(run, months))


def _charges(run: Run, zone: Zone, month: Month) -> Iterator[tuple[str, Charge]]:
    if is_by_rates(run, month):
        for participant in summed_charges(run, zone, month):
            yield from ((participant, own) for own in itemised_charges(run, zone, month, participant))
        return
    for participant, mw in load_obligations(run, zone, month).items():
        if mw.sign:
            yield (
                participant,
                Charge("net_regional_clearing_price", mw, net_regional_clearing_price(run, zone, month)),
            )
            if (rate := failure_rate(run, zone, month)).sign:
                yield participant, Charge("failure_to_cover", mw, rate)


def load_charges_table(run: Run, months: list[Month]) -> Report:
    def rows(zone: Zone, month: Month) -> Iterator[Row]:
        for participant, charge in _charges(run, zone, month):
            yield participant, charge.name, figure(charge.mw), figure(charge.rate), dollars(charge.amount)

    listed = [(month, who, zone, *rest) for month, zone, who, *rest in by_zone(run, months, rows)]
    listed.sort(key=lambda row: tuple(map(str, row[:3])))
    columns = "month", "participant", "capacity_zone", "charge", "mw", "rate", "amount"
    return Report(columns, listed, warnings_on_load(run, months))
