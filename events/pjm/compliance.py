"""What decides whether a resource keeps its commitment: replacements, positions and tests."""

from typing import Self

from pydantic import model_validator

from events.fields import Name, PositiveMW
from events.pjm.fields import DaysFact, Kind


class PjmReplacement(DaysFact):
    """It moves a commitment, but not its credits (Manual 18, 8.8). A side is blank for Locational UCAP."""

    table = "pjm_replacements"
    key_columns = ("id",)

    id: Name
    seller: Name
    from_resource: Name | None = None
    to_resource: Name | None = None
    mw: PositiveMW
    # Of a `to_resource` that has no commitment of its own.
    lda: Name | None = None
    kind: Kind | None = None

    @model_validator(mode="after")
    def _has_two_sides(self) -> Self:
        if self.from_resource == self.to_resource:
            raise ValueError("expected a from_resource, a to_resource, or two that differ")
        return self
