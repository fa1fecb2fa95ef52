"""What each page shows, which is also what its JSON holds. Numbers are decimal strings."""

from pydantic import BaseModel, Field

from ledger.reports.html.tables import Table, Value
from projections.core.derivation import Derivation
from projections.core.terms import Citation


class Page(BaseModel):
    position: int = Field(default=0, description="The position of the log that the page rests on")
    warnings: list[str] = Field(default=[], description="What the reader should know about the figures")


class IssuedVersion(BaseModel):
    version: int
    issued_at: str
    issued_by: str
    portfolio: bool
    revised_rules: list[str]
    is_final: bool = Field(description="False while it lacks approvals")
    signed_by: list[str] = Field(description="The fingerprints of the keys that signed it")


class Months(Page):
    months: dict[str, list[IssuedVersion]] = Field(description="Each month's issued versions, oldest first")
    auctions: list[str] = Field(description="The periods whose auctions can be cleared")


class MonthPage(Page):
    month: str
    version: int | None = Field(description="The issued version shown; null for the facts now")
    versions: list[IssuedVersion]
    changed_lines: int | None = Field(description="How many lines differ now from the latest version")
    state: str | None = Field(description="As `status` gives it, once the month is issued")
    totals: Table = Field(description="Each participant's supply, net charge, other and total")
    by_code: Table = Field(description="What was paid and charged under each line code")


class StatementPage(Page):
    month: str
    version: int | None
    participant: str
    lines: Table = Field(description="In settle's columns")
    totals: Table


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


class Level(Page):
    trail: list[Node] = Field(description="From the line's amount down to the quantity at the path")
    inputs: list[Node] = Field(description="One page of that quantity's inputs")
    page: int
    pages: int


class LinePage(Level):
    month: str
    version: int | None
    participant: str
    code: str
    subject: str


class WhyPage(Level):
    period: str
    code: str
    subject: str


class FactPage(Page):
    table: str
    key: str | None
    event_position: int
    file: str | None
    sheet: str | None
    sha256: str | None
    note: str | None
    hash: str
    history: Table = Field(description="Every version, oldest first")


class DiffPage(Page):
    month: str
    from_version: int | None
    to_version: int | None = Field(description="Null for the facts now")
    lines: Table = Field(description="One page, in replay's columns, with the numbers of each line's causes")
    causes: Table = Field(description="The causes of this page's lines")
    changed_lines: int
    page: int
    pages: int


class ReplayPage(Page):
    months: str
    rules: str
    reclear: bool
    settings: list[str]
    rule_files: Table
    parameters: Table
    by_participant: Table | None = Field(description="Null until a rule is revised")
    by_code: Table | None


class Problem(BaseModel):
    summary: str
    problems: list[str]
