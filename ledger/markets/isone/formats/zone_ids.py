"""The ISO's ids of capacity zones, and our names for them."""

from collections.abc import Iterable

from ledger.markets.isone.formats.replies import Item, Reply

_NAMES = {
    "8500": "ROP",
    "8501": "CT",
    "8502": "NEMA",
    "8503": "ME",
    "8504": "SEMA-RI",
    "8505": "NNE",
    "8506": "SENE",
}


def has_zone_id(item: Item, path: str) -> bool:
    return item.text(path) in _NAMES


def zone_at(item: Item, path: str) -> str:
    if not has_zone_id(item, path):
        raise item.fault(path, f"expected a capacity zone's id, from {min(_NAMES)} to {max(_NAMES)}")
    return _NAMES[item.text(path)]


def remark_on_names(reply: Reply, zones: Iterable[str | None]) -> None:
    """The import doubts no name before there are zones, and none that a load zone also has, such as CT."""
    used = set(zones)
    if named := [f"{number} as {name}" for number, name in _NAMES.items() if name in used]:
        reply.remark(f"read zone {', '.join(named)}. The zones table must use the same names.")
