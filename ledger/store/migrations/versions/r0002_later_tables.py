"""New kinds of event, which a program that knows only format 0001 would settle without."""

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    """The log's table is unchanged. The new number is what turns that program away."""
