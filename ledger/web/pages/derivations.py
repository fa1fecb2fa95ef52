"""One level of a derivation."""

import re
from typing import Annotated, Self

from fastapi import Query
from pydantic import BaseModel, Field

from events.errors import InputError
from ledger.reports.html.tables import Table, Value
from ledger.web.models import Paged, page_count, page_of
from projections.core.derivation import Derivation
from projections.core.terms import Citation

Path = Annotated[str, Query(description="Which input to follow at each level, such as 0.2")]


class NoSuchPathError(InputError):
    """It tells nothing of what the derivation holds."""


class Node(BaseModel):
    path: str = Field(description="Its address within the line's derivation")
    name: str
    about: str
    value: Value
    unit: str
    formula: str
    section: str
    note: str
    rule: str | None
    event: Citation | None
    input_count: int

    @classmethod
    def of(cls, node: Derivation, path: list[int]) -> "Node":
        fields = {name: getattr(node, name) for name in cls.model_fields.keys() - {"path", "input_count"}}
        return cls(path=".".join(map(str, path)), input_count=len(node.inputs), **fields)

    def row(self) -> dict[str, object]:
        source = self.event.place() if self.event else self.rule or self.formula
        figures = {"input": self.name, "about": self.about, "value": self.value, "unit": self.unit}
        return figures | {"formula_or_source": source, "node": self}


class Level(Paged):
    trail: list[Node] = Field(description="From the line's amount down to the quantity at the path")
    inputs: list[Node] = Field(description="One page of that quantity's inputs")

    def listed(self) -> dict[str, Table]:
        columns = ["input", "about", "value", "unit", "formula_or_source"]
        return {"inputs": Table.model_construct(columns=columns, rows=[node.row() for node in self.inputs])}

    def at(self, page: int) -> Self:
        pages = page_count(len(self.inputs), page)
        return self.model_copy(update={"page": page, "pages": pages, "inputs": page_of(self.inputs, page)})


def level(node: Derivation, path: str) -> dict[str, list[Node]]:
    """The fields of a `Level`."""
    if not re.fullmatch(r"([0-9]{1,7}(\.[0-9]{1,7}){0,200})?", path):
        raise NoSuchPathError("path: expected numbers with dots between them, such as 0.2.")
    steps, trail = [int(step) for step in path.split(".") if step], [Node.of(node, [])]
    for depth, step in enumerate(steps, 1):
        if step >= len(node.inputs):
            raise NoSuchPathError(f"This derivation has nothing at {path}.")
        node = node.inputs[step]
        trail.append(Node.of(node, steps[:depth]))
    return {"trail": trail, "inputs": [Node.of(below, [*steps, at]) for at, below in enumerate(node.inputs)]}
