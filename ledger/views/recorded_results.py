"""An auction's results as the ledger holds them, beside those that it clears now."""

from collections.abc import Iterable
from decimal import Decimal

from events.base import Fact
from events.calendar import Period
from events.codec import describe_cells, describe_change, key_cells, key_of, value_cells
from projections.core.auction import Auction
from projections.core.facts import Facts
from projections.core.money import rounded

# A publisher rounds its figures, and the ledger does not keep their trailing zeros.
_COARSEST_STEP = Decimal("0.01")


def label(fact: Fact) -> str:
    return f"{fact.table} {describe_cells(key_cells(fact))}"


def _as_published(held: Fact, fresh: Fact) -> Fact:
    """The fresh row, with no more columns or places than the imported one gives."""

    def like(given: object, own: object) -> object:
        if isinstance(given, Decimal) and isinstance(own, Decimal):
            return rounded(own, min(_COARSEST_STEP, Decimal(1).scaleb(int(given.as_tuple().exponent))))
        return None if given is None else own

    return fresh.model_copy(update={column: like(given, getattr(fresh, column)) for column, given in held})


def differences(auction: Auction, facts: Facts, period: Period, cleared: Iterable[Fact]) -> list[str]:
    """Row by row. Imported results have ids of their own and may be partial, so only shared keys count."""
    is_recorded = bool(auction.recorded(facts, period))
    held = {(entry.fact.table, entry.event.key): entry.fact for entry in auction.standing(facts, period)}
    found = []
    for fresh in cleared:
        old = held.pop((fresh.table, key_of(fresh)), None)
        if old is not None:
            new = fresh if is_recorded else _as_published(old, fresh)
            if change := describe_change(value_cells(old), value_cells(new)):
                found.append(f"{label(old)}: {change}")
        elif is_recorded:
            found.append(f"{label(fresh)}: it clears, but is not recorded")
    return found + [
        f"{label(old)}: it is recorded, but does not clear" for old in held.values() if is_recorded
    ]


def summary(found: list[str]) -> str:
    return f"{len(found):,} of its rows, such as {found[0]}"
