"""New England's built-in rule set, and the revisions that ship with it."""

from functools import cache
from importlib.resources import files

from projections.core.rules import Rules

_PACKAGE = files("projections.isone")


@cache
def built_in_rules() -> Rules:
    return Rules.from_toml((_PACKAGE / "rules.toml").read_text("utf-8"))


def shipped_revisions() -> dict[str, str]:
    """The text of each rule file, by its name."""
    found = sorted((_PACKAGE / "revisions").iterdir(), key=lambda file: file.name)
    return {file.name.removesuffix(".toml"): file.read_text("utf-8") for file in found}
