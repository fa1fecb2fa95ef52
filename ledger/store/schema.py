"""The stored format as the latest migration leaves it: the fields of `Event`, and the attachments."""

from events.record import Event

# Opening a ledger compares this with its version table, so Alembic loads only when there is work for it.
REVISION = "0002"
# It is read as it is, so that a read-only ledger opens, and is migrated by the first write.
FIRST_FORMAT = "0001"
SECOND_FORMAT = "0002"
VERSION_TABLE = "capledger_version"
COLUMNS = ", ".join(Event._fields)
FIRST_COLUMNS = ", ".join(
    f"NULL AS {name}" if name in Event._field_defaults else name for name in Event._fields
)
