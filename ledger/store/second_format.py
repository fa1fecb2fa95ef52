"""Format 0002: who wrote each event, and the files that events cite. Once released, it is never edited."""

import sqlalchemy as sa

_SQLITE_GUARDS = (
    *(
        f"CREATE TRIGGER attachments_no_{change.lower()} BEFORE {change} ON attachments"
        " BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END"
        for change in ("UPDATE", "DELETE")
    ),
    "CREATE TRIGGER attachments_no_replace BEFORE INSERT ON attachments"
    " WHEN EXISTS (SELECT 1 FROM attachments WHERE sha256 = NEW.sha256)"
    " BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END",
    # An earlier release that was already running does not look at the format again.
    "CREATE TRIGGER events_by_whom BEFORE INSERT ON events WHEN NEW.login IS NULL"
    " AND (SELECT login FROM events WHERE position = NEW.position - 1) IS NOT NULL"
    " BEGIN SELECT RAISE(ABORT, 'an event must name its login: upgrade capacity-ledger'); END",
)
_POSTGRESQL_GUARDS = (
    "CREATE TRIGGER attachments_no_update BEFORE UPDATE ON attachments EXECUTE FUNCTION events_guard()",
    "CREATE TRIGGER attachments_no_delete BEFORE DELETE OR TRUNCATE ON attachments"
    " EXECUTE FUNCTION events_guard()",
    # The owner restores backups, which hold others' events, and could drop this trigger anyway.
    """CREATE FUNCTION events_author() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
    BEGIN
        IF NEW.login IS NULL
            AND (SELECT login FROM events WHERE position = NEW.position - 1) IS NOT NULL THEN
            RAISE EXCEPTION 'an event must name its login: upgrade capacity-ledger'
                USING ERRCODE = 'restrict_violation';
        ELSIF NOT pg_has_role(
            session_user, (SELECT relowner FROM pg_catalog.pg_class WHERE oid = TG_RELID), 'MEMBER'
        ) THEN
            RAISE EXCEPTION 'only the ledger''s owner may append an event in another role''s name'
                USING ERRCODE = 'restrict_violation';
        END IF;
        RETURN NEW;
    END $$""",
    "CREATE TRIGGER events_by_whom BEFORE INSERT ON events FOR EACH ROW"
    " WHEN (NEW.login IS NULL OR NEW.db_role IS DISTINCT FROM session_user) EXECUTE FUNCTION events_author()",
)
# Whoever owns, reads or appends events does the same with their files.
_POSTGRESQL_RIGHTS = """
    SELECT 'ALTER TABLE attachments OWNER TO ' || relowner::regrole::text
    FROM pg_class WHERE oid = 'events'::regclass
    UNION ALL
    SELECT 'GRANT ' || privilege_type || ' ON attachments TO '
        || CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END
    FROM pg_class, aclexplode(relacl)
    WHERE oid = 'events'::regclass AND privilege_type IN ('SELECT', 'INSERT')"""


def upgrade(connection: sa.Connection) -> None:
    """No stored event changes: the new columns are null in those of format 0001, and outside their hashes."""
    for column in ("login", "db_role"):
        connection.execute(sa.text(f"ALTER TABLE events ADD COLUMN {column} TEXT"))
    sa.Table(
        "attachments",
        sa.MetaData(),
        sa.Column("sha256", sa.Text, primary_key=True),
        sa.Column("gzip", sa.LargeBinary, nullable=False),
    ).create(connection, checkfirst=False)
    is_sqlite = connection.dialect.name == "sqlite"
    rights = [] if is_sqlite else connection.execute(sa.text(_POSTGRESQL_RIGHTS)).scalars().all()
    for statement in (*(_SQLITE_GUARDS if is_sqlite else _POSTGRESQL_GUARDS), *rights):
        connection.execute(sa.text(statement.replace(":", r"\:")))
