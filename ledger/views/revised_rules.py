"""Revised rule sets, from rule files and single settings."""

import os
import tomllib
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path

from events.errors import InputError
from ledger.store.text_files import text_of
from projections.core.market import Market
from projections.core.report import Report, Row
from projections.core.rules import Change, Rules, read_revision, spell

RuleFile = str | os.PathLike[str]
RuleFiles = RuleFile | Iterable[RuleFile] | None
Settings = Mapping[str, object] | Iterable[tuple[str, object]] | None


def revised_rules(market: Market, files: RuleFiles, settings: Settings) -> Rules:
    named = [files] if isinstance(files, str | os.PathLike) else files or ()
    changes: list[Change] = []
    for file in named:
        # Files that say the same thing do not conflict.
        earlier = {(change.key, repr(change.given)) for change in changes}
        own = read_revision(*rule_file(market, Path(file)))
        changes += (change for change in own if (change.key, repr(change.given)) not in earlier)
    if isinstance(settings, str):
        raise InputError(f"set: expected a mapping of parameters to values; found {settings!r}.")
    pairs = settings.items() if isinstance(settings, Mapping) else settings or ()
    return market.rule_book.built_in.revised(
        [*changes, *(Change(key, value, "--set") for key, value in pairs)]
    )


def rule_file(market: Market, path: Path) -> tuple[str, str]:
    """The text and name of a user's file or, if there is none of that name, a shipped one."""
    shipped = market.rule_book.shipped()
    name = str(path).removesuffix(".toml")
    if name in shipped and not path.is_file():
        return shipped[name], name
    try:
        return text_of(path.read_bytes()), path.name
    except OSError as error:
        raise InputError(
            f"Cannot read the rule file {path}: {error.strerror}. Shipped: {', '.join(shipped)}."
        ) from None
    except UnicodeDecodeError:
        raise InputError(f"Cannot read the rule file {path}: expected UTF-8 or UTF-16 text.") from None


def rules_report(rules: Rules) -> Report:
    rows: list[Row] = [
        (
            key,
            spell(setting.value),
            parameter.unit,
            None if first == date.min else str(first),
            None if last == date.max else str(last),
            parameter.section,
            parameter.name,
            parameter.allowed(),
            setting.source,
            setting.revised_by,
        )
        for key, parameter in rules.parameters.items()
        for first, last, setting in rules.timeline(key)
    ]
    return Report(
        ("key", "value", "unit", "from", "through", "section", "name", "allowed", "source", "revised_by"),
        rows,
    )


def shipped_report(market: Market) -> Report:
    rows: list[Row] = [
        (name, tomllib.loads(text)["description"]) for name, text in market.rule_book.shipped().items()
    ]
    return Report(("rule_file", "description"), rows)
