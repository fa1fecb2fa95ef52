"""The stored format as the latest migration leaves it: one table, with the fields of `Event`."""

from events.record import Event

# Opening a ledger compares this with its version table, so Alembic loads only when there is work for it.
REVISION = "0001"
VERSION_TABLE = "capledger_version"
COLUMNS = ", ".join(Event._fields)
