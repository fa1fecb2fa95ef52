"""An auction's results as the ledger holds them, beside those that it clears now."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal

from events.base import Fact
from events.calendar import Period
from events.codec import describe_change, describe_fact, key_of, value_cells
from events.fields import plain
from projections.core.auction import Auction
from projections.core.facts import Facts
from projections.core.money import ZERO, add_up, rounded

# A publisher rounds its figures, and the ledger does not keep their trailing zeros.
_COARSEST_STEP = Decimal("0.01")


def _to_places_of(given: Decimal, own: Decimal) -> Decimal:
    return rounded(own, min(_COARSEST_STEP, Decimal(1).scaleb(int(given.as_tuple().exponent))))


def _as_published(auction: Auction, held: Fact, fresh: Fact) -> Fact:
    """The fresh row, with no more columns or places than the imported one gives."""

    def like(column: str, given: object) -> object:
        own = getattr(fresh, column)
        if isinstance(given, Decimal) and isinstance(own, Decimal):
            return _to_places_of(given, own)
        return None if given is None and column not in auction.telling_blanks else own

    return fresh.model_copy(update={column: like(column, given) for column, given in held})


def _awarded_mw(auction: Auction, period: Period, rows: Iterable[Fact]) -> dict[str, Decimal]:
    found = defaultdict(list)
    for resource, mw in filter(None, (auction.award_in(row, period) for row in rows)):
        found[resource].append(mw)
    return {resource: add_up(mws) for resource, mws in found.items()}


def _from_imported(auction: Auction, period: Period, held: list[Fact], cleared: list[Fact]) -> Iterator[str]:
    """Imported results may be partial, and their awards have ids of their own, so those go by resource."""
    fresh = {(fact.table, key_of(fact)): fact for fact in cleared if not auction.award_in(fact, period)}
    for old in held:
        new = fresh.get((old.table, key_of(old)))
        if new and (
            change := describe_change(value_cells(old), value_cells(_as_published(auction, old, new)))
        ):
            yield f"{describe_fact(old)}: {change}"
    cleared_mw = _awarded_mw(auction, period, cleared)
    for resource, held_mw in _awarded_mw(auction, period, held).items():
        if (mw := _to_places_of(held_mw, cleared_mw.get(resource, ZERO))) != held_mw:
            yield f"the award of {resource}: mw {plain(held_mw)} → {plain(mw)}"


def _described_alike(auction: Auction, old: Fact, new: Fact) -> list[dict[str, str]]:
    """Their cells, less those that only describe and that either leaves blank."""
    cells = value_cells(old), value_cells(new)
    blank = {column for column in auction.describing if not all(own.get(column) for own in cells)}
    return [{column: text for column, text in own.items() if column not in blank} for own in cells]


def _from_recorded(auction: Auction, held: list[Fact], cleared: list[Fact]) -> Iterator[str]:
    unmatched = {(fact.table, key_of(fact)): fact for fact in held}
    for new in cleared:
        if (old := unmatched.pop((new.table, key_of(new)), None)) is None:
            yield f"{describe_fact(new)}: it clears, but is not recorded"
        elif change := describe_change(*_described_alike(auction, old, new)):
            yield f"{describe_fact(old)}: {change}"
    yield from (f"{describe_fact(old)}: it is recorded, but does not clear" for old in unmatched.values())


def differences(auction: Auction, facts: Facts, period: Period, cleared: Iterable[Fact]) -> list[str]:
    held = [entry.fact for entry in auction.standing(facts, period)]
    if auction.recorded(facts, period):
        return list(_from_recorded(auction, held, list(cleared)))
    return list(_from_imported(auction, period, held, list(cleared)))


def summary(found: list[str]) -> str:
    return f"{len(found):,} of its rows, such as {found[0]}"
