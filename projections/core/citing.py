"""An event's fact as a citation."""

from dataclasses import replace

from events.codec import describe_cells
from events.record import Event
from projections.core.terms import Citation

# In place of the hash of an event that is only laid over the log.
NEVER_RECORDED = "never recorded"
# The same for one that a forecast lays. Its source is the row that it is carried from.
ASSUMED = "assumed"


def cite(event: Event, key: dict[str, str], index: int = 0) -> Citation:
    """One that is not recorded has no position, and its note says so."""
    cited = Citation(
        position=event.position,
        table=event.kind,
        key=describe_cells(key),
        file=event.source_file,
        sheet=event.source_sheet,
        row=event.row(index),
        sha256=event.source_sha256,
        note=event.source_note,
    )
    if event.hash == ASSUMED:
        return replace(cited, position=None)
    if event.hash != NEVER_RECORDED:
        return cited
    note = f"{cited.note or ''} Not recorded.".lstrip()
    return replace(cited, position=None, note=note)
