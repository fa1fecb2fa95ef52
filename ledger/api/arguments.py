"""The arguments that `Ledger`'s methods share, checked."""

import os
import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from typing import TypedDict, cast, get_args

from events.calendar import ONE_DAY, day_start, to_utc
from events.errors import InputError
from ledger.closing.defaults import defaults_of
from ledger.closing.versions import Version, has_issued_a_portfolio
from ledger.intake.readers.batch import Batch
from ledger.intake.readers.cells import printable
from ledger.intake.readers.dates import parse_date, parse_timestamp
from ledger.intake.readers.headers import table_named
from ledger.intake.readers.numbers import parse_number
from ledger.intake.readers.options import DateOrder, DecimalMark, Hints
from ledger.store.log import Log
from ledger.views.overlay import Overlay, overlay_of, read_to_lay
from ledger.views.revised_rules import RuleFiles, Settings, revised_rules
from ledger.views.view import Basis
from projections.core.cautions import Caution, caution
from projections.core.market import Market

WHOLE_MARKET = "whole-market"
AsOf = int | str | datetime | date | None
_Path = str | os.PathLike[str]
# A batch holds rows that are read already.
WithFiles = _Path | Iterable[_Path] | Batch | None


class FileOptions(TypedDict, total=False):
    """For files that do not say these themselves."""

    table: str | None
    location: str | None
    encoding: str | None
    decimal: str | None
    dates: str | None
    ignore_columns: Iterable[str]


class Options(TypedDict, total=False):
    # A position or a time.
    as_of: AsOf
    # Rule files, or the names of shipped ones.
    rules: RuleFiles
    # Parameters revised for all dates.
    set: Settings
    portfolio: bool | None
    # Input files to lay over the facts without recording them, and how to read those.
    with_files: WithFiles
    with_reading: FileOptions | None


def basis_from(
    log: Log,
    market: Market,
    head: int,
    kept: Version | None,
    /,
    *,
    as_of: AsOf = None,
    rules: RuleFiles = None,
    set: Settings = None,
    portfolio: bool | None = None,
    with_files: WithFiles = None,
    with_reading: FileOptions | None = None,
) -> Basis:
    """What is not given comes from the `kept` version, or else the ledger's defaults. `rules=[]` drops a
    version's revisions."""
    position = head if as_of is None else position_at(log, as_of)
    carried = kept.carried_to(position) if kept else None
    split = range(0) if as_of is None else log.import_across(position)
    caveats = [_within_import(position, split)] if split else []
    default = defaults_of(log).portfolio
    if portfolio is None:
        portfolio = carried.portfolio if carried else default
    if not portfolio and default is not False and (default or has_issued_a_portfolio(log, market)):
        caveats.append(_not_the_portfolio(default))
    return Basis(
        market,
        position,
        carried.rules if carried and rules is None and not set else revised_rules(market, rules, set),
        bool(portfolio),
        tuple(caveats),
        _overlay(log, position, with_files, with_reading),
    )


def _overlay(log: Log, position: int, files: WithFiles, reading: FileOptions | None) -> Overlay | None:
    batch = files if files is None or isinstance(files, Batch) else read_with_files(files, reading)
    return overlay_of(log, position, batch) if batch else None


def read_with_files(files: _Path | Iterable[_Path], reading: FileOptions | None) -> Batch | None:
    """None if there are none."""
    if hasattr(files, "columns"):
        raise InputError("with_files: expected the names of files. Save the DataFrame as one first.")
    paths = [files] if isinstance(files, str) or not isinstance(files, Iterable) else list(files)
    # An empty name would be taken for the current folder.
    if not all(isinstance(path, str | os.PathLike) and os.fspath(path) for path in paths):
        raise InputError("--with: expected the names of files or folders.")
    return read_to_lay(list(map(Path, paths)), hints_from(**reading or {})) if paths else None


def _not_the_portfolio(is_set_up: bool | None) -> Caution:
    text = "This is computed as a whole market, though the ledger is set up as a portfolio."
    if not is_set_up:
        text = (
            "This is computed as a whole market, though the ledger has issued a portfolio. Give --portfolio, "
            "or say once which it is: `capledger setup --portfolio` or `--whole-market`."
        )
    return caution(WHOLE_MARKET, text)


def _within_import(position: int, split: range) -> Caution:
    return caution(
        "within-import",
        f"Position {position} is within an import, so only part of that import counts. "
        f"The ledger stood at {split[0] - 1}, and then at {split[-1]}.",
    )


def position_at(log: Log, as_of: AsOf) -> int:
    head = log.head()
    if as_of is None:
        return head
    text = str(as_of).strip()
    if text.isascii() and text.isdigit() and len(text) < 19:
        if int(text) > head:
            raise InputError(f"There is no position {text} yet: the log ends at {head}.")
        return int(text)
    position = log.position_at(_moment(text))
    if not position:
        raise InputError(f"The ledger knew nothing at {text}. `capledger log` shows when it learned what.")
    return position


def _moment(text: str) -> datetime:
    try:
        if ":" not in text:
            # A date alone takes in all that was recorded on it.
            return day_start(parse_date(text) + ONE_DAY) - timedelta.resolution
        return to_utc(parse_timestamp(text))
    except ValueError as error:
        raise InputError(f"--as-of {text!r} is neither a position nor a time: {error}.") from None


def hints_from(
    *,
    table: str | None = None,
    location: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    ignore_columns: Iterable[str] = (),
) -> Hints:
    decimal = {".": "point", ",": "comma"}.get(decimal or "", decimal)
    for option, given, allowed in (
        ("decimal", decimal, get_args(DecimalMark)),
        ("dates", dates, get_args(DateOrder)),
    ):
        if given is not None and given not in allowed:
            raise InputError(f"--{option}: expected {' or '.join(allowed)}; found {given!r}.")
    ignored = (ignore_columns,) if isinstance(ignore_columns, str) else tuple(ignore_columns)
    model = table_named(table) if table else None
    return Hints(
        model, location, encoding, cast(DecimalMark | None, decimal), cast(DateOrder | None, dates), ignored
    )


def accepted_ids(given: str | Iterable[str]) -> frozenset[str]:
    """As a warning shows them, with or without the brackets."""
    texts = [given] if isinstance(given, str) else given
    return frozenset(id for text in texts for id in re.findall(r"[^\s,\[\]]+", str(text).lower()))


def clean_reason(text: str | None) -> str | None:
    return printable(" ".join((text or "").split())) or None


def tolerance_of(given: Decimal | str | int) -> Decimal:
    try:
        if (dollars := parse_number(str(given))) >= 0:
            return dollars
    except ValueError:
        pass
    raise InputError(f"--tolerance: expected dollars, such as 0.01; found {str(given)!r}.")
