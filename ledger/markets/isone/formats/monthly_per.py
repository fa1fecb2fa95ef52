"""Monthly Peak Energy Rent by capacity zone, in Web Services replies."""

from events.calendar import Month
from events.isone import PublishedFigure
from ledger.intake.readers.cells import column_reader
from ledger.markets.isone.formats.replies import Item, Reply, parse_day
from ledger.markets.isone.formats.zone_ids import remark_on_names, zone_at


def _figure(item: Item) -> PublishedFigure:
    day = item.read("BeginDate", parse_day)
    if day.day != 1:
        raise item.fault("BeginDate", "expected the first day of a month")
    return PublishedFigure(
        month=Month.of(day),
        zone=zone_at(item, "Location/@CapacityZoneId"),
        name="monthly_per",
        value=item.number("MonthlyPER", column_reader(PublishedFigure, "value")),
    )


def read_rents(reply: Reply) -> None:
    figures = reply.each(_figure)
    for item, figure in figures:
        reply.batch.add(figure, reply.source, item.row)
    remark_on_names(reply, (figure.zone for _, figure in figures))
