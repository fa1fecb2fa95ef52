"""The log, and the triggers that keep it append-only and gapless."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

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


def upgrade() -> None:
    position = sa.BigInteger().with_variant(sa.Integer, "sqlite")
    op.create_table(
        "events",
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
    )
    op.create_index("events_by_month", "events", ["kind", "last_month", "first_month"])
    for statement in _SQLITE_GUARDS if op.get_bind().dialect.name == "sqlite" else _POSTGRESQL_GUARDS:
        op.execute(statement)
