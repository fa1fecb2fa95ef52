"""An event's fact as a citation."""

from events.codec import describe_cells
from events.record import Event
from projections.core.terms import Citation


def cite(event: Event, key: dict[str, str], index: int = 0) -> Citation:
    return Citation(
        position=event.position,
        table=event.kind,
        key=describe_cells(key),
        file=event.source_file,
        sheet=event.source_sheet,
        row=event.row(index),
        sha256=event.source_sha256,
        note=event.source_note,
    )
