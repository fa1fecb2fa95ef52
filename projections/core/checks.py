"""The kinds of finding that markets share. A finding names the row, the figure and the likely slip."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import combinations, groupby
from typing import Any

from events.base import Fact
from events.calendar import Month
from events.fields import plain
from events.record import DOUBT
from projections.core.cautions import Caution, caution
from projections.core.citing import cite
from projections.core.facts import Entry
from projections.core.formulas import inputs_of
from projections.core.missing import GapError, each
from projections.core.money import EXACT, ZERO, add, rounded
from projections.core.run import Run
from projections.core.statement import Line
from projections.core.terms import Cited, Quantity
from projections.core.units import KW_PER_MW

Check = Callable[[Run, Month], Iterable[Caution]]
# A name shorter than this is one letter from too many others.
_SHORTEST_MISTYPED = 5
_PERCENT = 100
_LONGEST_MARK = len("VIII")
# What a spreadsheet makes of a long number, and of an id such as 1-2.
_RETYPED = re.compile(r"\d(\.\d+)?E\+\d+|\d\d?-[A-Z][a-z]{2}|[A-Z][a-z]{2}-\d\d|\d{4}-\d\d-\d\d")
_IDLE_ZEROS = re.compile(r"^0+(?=\d)|(?<=\d)\.0+$")
_SPACING = re.compile(r"(?<!\d)[\W_]+|[\W_]+(?!\d)")
_COMPANY_FORM = re.compile(r"(?i)[\W_]+(l\.?l\.?c|l\.?p|inc|corp|co|ltd)\.?$")


def limit(run: Run, month: Month, name: str) -> Decimal:
    return run.number(f"check.{name}", month.first_day).value


def spelt(number: Decimal) -> str:
    return f"{Decimal(plain(rounded(number, Decimal('0.001')))):,}"


def where(row: Cited) -> str:
    cited = row.citation()
    return f"{cited.place()} ({cited.table} {cited.key})"


def finding(
    id: str, text: str, *rows: Cited, owner: str | None = None, reach: Collection[str] | None = None
) -> Caution:
    """It reaches whoever reads the rows. One about rows that are absent must give its `reach`."""
    doubts = (row.event.position for row in rows if reach is None)
    cited = (row.citation() for row in rows)
    return caution(id, f"{where(rows[0])}: {text}", reach, doubts=doubts, owner=owner, rows=cited)


def all_of(run: Run, month: Month, checks: Iterable[Check]) -> list[Caution]:
    """A check that lacks data stops where it is. Settling lists that data."""
    found: list[Caution] = []
    for check in checks:
        with suppress(GapError):
            found.extend(check(run, month))
    return found


def each_of(run: Run, month: Month, checks: Iterable[Check]) -> list[Caution]:
    """For a complete statement's warnings, none of which may be lost for want of data."""
    return [found for own in each(lambda check: list(check(run, month)), checks) for found in own]


def as_kw(mw: Decimal) -> str:
    return f"If it is in kW, it is {spelt(EXACT.divide(mw, KW_PER_MW))} MW."


def ratio_slip(ratio: Decimal, most: Decimal) -> str:
    if ratio > most:
        return f"If it is a percentage, it is {spelt(EXACT.divide(ratio, _PERCENT))}."
    return "A digit may have slipped."


def days_without_events(
    days: Collection[date], is_scarce: Callable[[date], bool], month: Month
) -> list[date]:
    """The unbroken runs of days with rows that hold no event. The days around an event are often given
    with it, and rows for every day come whether or not there was one."""
    runs = [
        [day for _, day in own]
        for _, own in groupby(enumerate(sorted(days)), lambda pair: pair[1].day - pair[0])
    ]
    return [
        day for own in runs if len(own) < len(month.days()) and not any(map(is_scarce, own)) for day in own
    ]


def too_many_mw(
    id: str,
    entries: Iterable[Entry[Any]],
    columns: Iterable[str],
    most: Decimal,
    than: str,
    owner: Callable[[Any], str | None] = lambda fact: getattr(fact, "participant", None),
) -> Iterator[Caution]:
    for entry in entries:
        for column in columns:
            if (mw := getattr(entry.fact, column)) and mw.copy_abs() > most:
                text = f"{column} is {spelt(mw)}, more than {than} (at most {spelt(most)}). {as_kw(mw)}"
                yield finding(id, text, entry, owner=owner(entry.fact))


def doubted_rows(run: Run, month: Month, models: Iterable[type[Fact]]) -> Iterator[Caution]:
    for event in (event for model in models for event in run.facts.doubted(model, month)):
        row = cite(event, {})
        # It reaches everyone: read the other way, the row may bear on lines that do not read it now.
        text = f"{row.place()}: {(row.note or '').removeprefix(DOUBT)}"
        yield caution("doubtful-reading", text, rows=[row])


# Every month has much the same names.
@lru_cache(2**16)
def _folded(name: str) -> str:
    """Without what a spreadsheet or a typist changes unnoticed: case, spacing, and a number's zeros."""
    return _SPACING.sub("", _IDLE_ZEROS.sub("", name.strip().casefold()))


def _is_retyped(entry: Entry[Any]) -> bool:
    return bool(_RETYPED.fullmatch(entry.fact.id))


def repeated_rows(
    entries: Collection[Entry[Any]], is_single: Callable[[Any], bool] = lambda fact: False
) -> Iterator[Caution]:
    """Rows in force together whose ids a spreadsheet may have made different; and rows of two imports that
    differ in nothing but their ids, where one is retyped or a fact of their kind `is_single`.

    A row is set beside the oldest of its likes alone, since pairs grow with the square of their number."""
    by_id: dict[str, Entry[Any]] = {}
    by_values: dict[object, Entry[Any]] = {}
    are_of_one_import = len({entry.event.batch for entry in entries}) < 2
    for newer in sorted(entries, key=lambda entry: entry.event.position):
        older = by_id.setdefault(_folded(newer.fact.id), newer)
        if older.fact.id == newer.fact.id and not are_of_one_import:
            values = tuple((newer.fact.__dict__ | {"id": ""}).values())
            is_retyped = None if is_single(newer.fact) else _is_retyped(newer)
            by_values.setdefault((values, is_retyped), newer)
            twin = by_values.get((values, None if is_retyped is None else not is_retyped), newer)
            older = twin if twin.event.batch != newer.event.batch else older
        if older.fact.id != newer.fact.id:
            text = (
                f"id {newer.fact.id!r} counts beside id {older.fact.id!r} of {older.citation().place()}. "
                "If the id was retyped, as spreadsheets do, the row counts twice: retract one."
            )
            yield finding("repeated-row", text, newer, older)


def _is_mistyped(one: str, other: str) -> bool:
    shorter, longer = sorted((one, other), key=len)
    at = next((n for n, letter in enumerate(shorter) if letter != longer[n]), len(shorter))
    if len(shorter) < len(longer):
        is_inner = 0 < at < len(shorter) and longer[at : at + 2].isalpha()
        return is_inner and len(longer) >= _SHORTEST_MISTYPED and longer[:at] + longer[at + 1 :] == shorter
    if shorter[at : at + 2].isalpha() and shorter[at : at + 2] == longer[at : at + 2][::-1]:
        return shorter[at + 2 :] == longer[at + 2 :]
    is_inner = 0 < at < len(shorter) - 1 and shorter[at : at + 2].isalpha() and longer[at].isalpha()
    return is_inner and len(shorter) >= _SHORTEST_MISTYPED and shorter[at + 1 :] == longer[at + 1 :]


def _are_sisters(one: str, other: str) -> bool:
    """Fund A LLC and Fund B LLC differ in a short word of their own."""
    words, others = (set(re.findall(r"[^\W_]+", name.casefold())) for name in (one, other))
    return bool(words & others) and all(len(word) <= _LONGEST_MARK for word in words ^ others)


def similar_names(noun: str, named: Mapping[str, Cited]) -> Iterator[Caution]:
    """Names that differ only in case, spacing or leading zeros; or, for participants, in one slip of a letter
    or by a company's form. They often differ on purpose in a digit, or in a first or last letter."""
    are_participants = noun == "participant"
    near: dict[str, dict[str, str]] = defaultdict(dict)
    for name in named:
        folded = _folded(name)
        near[folded][name] = folded
        if are_participants:
            # Two names that are one slip apart become the same when each loses at most one letter.
            for at, letter in enumerate(folded):
                if letter.isalpha():
                    near[folded[:at] + folded[at + 1 :]][name] = folded

    def by_age(*names: str) -> tuple[str, ...]:
        return tuple(sorted(names, key=lambda name: (named[name].event.position, name)))

    pairs = {
        by_age(one, other)
        for group in near.values()
        if len(group) > 1
        for one, other in combinations(group, 2)
        if group[one] == group[other]
        or (_is_mistyped(group[one], group[other]) and not _are_sisters(one, other))
    }
    for name in named if are_participants else ():
        if (bare := _folded(_COMPANY_FORM.sub("", name))) != _folded(name):
            pairs |= {by_age(name, other) for other, folded in near[bare].items() if folded == bare}
    for older, newer in sorted(pairs):
        text = (
            f"{newer!r} counts as another {noun} than {older!r} of {named[older].citation().place()}. "
            "If one is misspelt, retract its rows and import them under the other."
        )
        owner, reach = (newer, (older, newer)) if are_participants else (None, None)
        yield finding("similar-names", text, named[newer], named[older], owner=owner, reach=reach)


def _rows_behind(lines: Iterable[Line]) -> dict[int, Quantity]:
    """The figures that are the participant's own, or published: the largest of each event, by position."""
    found, waiting, seen = dict[int, Quantity](), [line.amount for line in lines], set()
    while waiting:
        node = waiting.pop()
        if node.origin is not None and not isinstance(node.origin, str):
            at = node.origin.event.position
            found[at] = max(node, found.get(at, node), key=lambda own: own.value.copy_abs())
        elif node not in seen and not node.involves_others:
            seen.add(node)
            waiting += [below for below in inputs_of(node) if isinstance(below, Quantity)]
    return found


def _likely_row(new: dict[int, Quantity], old: dict[int, Quantity]) -> str:
    """Of the figures that only this month reads, the one furthest from last month's of its name."""
    earlier: dict[str, Decimal] = {}
    for node in old.values():
        earlier[node.name] = max(earlier.get(node.name, ZERO), node.value.copy_abs())

    def distance(node: Quantity) -> Decimal:
        small, large = sorted((node.value.copy_abs(), earlier.get(node.name, ZERO)))
        return EXACT.divide(large, small) if small else Decimal(1)

    fresh = [node for position, node in sorted(new.items()) if position not in old]
    if not fresh:
        return "A row may have ended too soon, or a figure of the whole market may have slipped."
    node = max(fresh, key=distance)
    assert node.origin is not None and not isinstance(node.origin, str)
    return (
        f"A digit or a unit may have slipped: see the {spelt(node.value)} {node.unit} of "
        f"{where(node.origin)}."
    )


def jumps(run: Run, month: Month, now: list[Line], before: list[Line]) -> Iterator[Caution]:
    """A participant's sum of a code that is many times last month's, or a small part of it. Only the
    subjects of both months count, since buying a resource or leaving a zone is no slip."""
    kept = {line[:3] for line in now} & {line[:3] for line in before}
    now, before = ([line for line in side if line[:3] in kept] for side in (now, before))
    sums: dict[tuple[str, str], list[Decimal]] = defaultdict(lambda: [ZERO, ZERO])
    for index, lines in enumerate((before, now)):
        for line in lines:
            own = sums[line.participant, line.code]
            own[index] = add(own[index], line.amount.value)
    is_new_period = month == month.period.first_month
    factor = limit(run, month, "period_change_factor" if is_new_period else "month_change_factor")
    for (participant, code), (old, new) in sorted(sums.items()):
        small, large = sorted((old.copy_abs(), new.copy_abs()))
        if (
            small
            and large >= EXACT.multiply(small, factor)
            and large >= limit(run, month, "least_change_dollars")
        ):
            rows_now, rows_before = (
                _rows_behind(line for line in side if line[:2] == (participant, code))
                for side in (now, before)
            )
            slip = _likely_row(rows_now, rows_before)
            text = f"The {code} of {participant} is {new:,}, against {old:,} in {month.plus(-1)}. {slip}"
            doubts = [at for at, node in rows_now.items() if node.unit == "MW" or at not in rows_before]
            reach = None if doubts else [participant]
            yield caution("month-change", text, reach, doubts=doubts, owner=participant)
