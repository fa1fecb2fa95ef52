"""The stored format as the latest migration leaves it: one table, with the fields of `Event`."""

from events.record import Event

# Opening a ledger compares this with its version table, so Alembic loads only when there is work for it.
REVISION = "0002"
# Earlier formats that have today's tables. They are read as they are, and migrated by the first write.
READ_AS_THEY_ARE = ("0001",)
VERSION_TABLE = "capledger_version"
COLUMNS = ", ".join(Event._fields)
