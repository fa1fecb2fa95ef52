"""Logins and attachments, and kinds of event that a program of format 0001 would settle without."""

from alembic import op

from ledger.store import second_format

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    second_format.upgrade(op.get_bind())
