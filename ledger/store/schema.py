"""The log's table as the latest migration leaves it."""

from sqlalchemy import BigInteger, Column, Integer, MetaData, Table, Text

# Opening a ledger compares this with its version table, so Alembic loads only when there is work for it.
REVISION = "0001"
VERSION_TABLE = "capledger_version"

events = Table(
    "events",
    MetaData(),
    Column("position", BigInteger().with_variant(Integer, "sqlite"), primary_key=True, autoincrement=False),
    Column("batch", BigInteger, nullable=False),
    Column("recorded_at", Text, nullable=False),
    Column("recorded_by", Text, nullable=False),
    Column("reason", Text),
    Column("kind", Text, nullable=False),
    Column("schema_version", Integer, nullable=False),
    Column("key", Text, nullable=False),
    Column("action", Text, nullable=False),
    Column("first_month", Text, nullable=False),
    Column("last_month", Text, nullable=False),
    Column("body", Text, nullable=False),
    Column("source_file", Text),
    Column("source_sha256", Text),
    Column("source_sheet", Text),
    Column("source_rows", Text),
    Column("source_note", Text),
    Column("hash", Text, nullable=False),
)
