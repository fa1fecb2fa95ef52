"""Format 0001: the log, and the triggers that keep it append-only and gapless.

It is never edited. Migrations lead on from it, and Alembic, which is slow to load, is needed only for them.
"""

import sqlalchemy as sa

from ledger.store.schema import VERSION_TABLE

_SQLITE_GUARDS = (
    "CREATE TRIGGER events_no_update BEFORE UPDATE ON events"
    " BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END",
    "CREATE TRIGGER events_no_delete BEFORE DELETE ON events"
    " BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END",
    # This one also stops INSERT OR REPLACE, which fires no delete trigger.
    "CREATE TRIGGER events_in_order BEFORE INSERT ON events"
    " WHEN NEW.position IS NOT (SELECT coalesce(max(position), 0) + 1 FROM events)"
    " BEGIN SELECT RAISE(ABORT, 'the log is append-only: an event takes the next position'); END",
)
_POSTGRESQL_GUARDS = (
    """CREATE FUNCTION events_guard() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
    BEGIN
        IF TG_OP <> 'INSERT' THEN
            RAISE EXCEPTION 'the log is append-only' USING ERRCODE = 'restrict_violation';
        ELSIF NEW.position <> (SELECT coalesce(max(position), 0) + 1 FROM events) THEN
            RAISE EXCEPTION 'the log is append-only: an event takes the next position'
                USING ERRCODE = 'restrict_violation';
        END IF;
        RETURN NEW;
    END $$""",
    "CREATE TRIGGER events_no_update BEFORE UPDATE ON events EXECUTE FUNCTION events_guard()",
    "CREATE TRIGGER events_no_delete BEFORE DELETE OR TRUNCATE ON events EXECUTE FUNCTION events_guard()",
    "CREATE TRIGGER events_in_order BEFORE INSERT ON events FOR EACH ROW EXECUTE FUNCTION events_guard()",
)


def create(connection: sa.Connection) -> None:
    tables = sa.MetaData()
    position = sa.BigInteger().with_variant(sa.Integer, "sqlite")
    sa.Table(
        "events",
        tables,
        sa.Column("position", position, primary_key=True, autoincrement=False),
        sa.Column("batch", sa.BigInteger, nullable=False),
        sa.Column("recorded_at", sa.Text, nullable=False),
        sa.Column("recorded_by", sa.Text, nullable=False),
        sa.Column("reason", sa.Text),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("schema_version", sa.Integer, nullable=False),
        sa.Column("key", sa.Text, nullable=False),
        sa.Column("action", sa.Text, nullable=False),
        sa.Column("first_month", sa.Text, nullable=False),
        sa.Column("last_month", sa.Text, nullable=False),
        sa.Column("body", sa.Text, nullable=False),
        sa.Column("source_file", sa.Text),
        sa.Column("source_sha256", sa.Text),
        sa.Column("source_sheet", sa.Text),
        sa.Column("source_rows", sa.Text),
        sa.Column("source_note", sa.Text),
        sa.Column("hash", sa.Text, nullable=False),
        sa.Index("events_by_month", "kind", "last_month", "first_month"),
    )
    version = sa.Table(VERSION_TABLE, tables, sa.Column("version_num", sa.String(32), primary_key=True))
    tables.create_all(connection, checkfirst=False)
    connection.execute(version.insert().values(version_num="0001"))
    for statement in _SQLITE_GUARDS if connection.dialect.name == "sqlite" else _POSTGRESQL_GUARDS:
        connection.execute(sa.text(statement))
