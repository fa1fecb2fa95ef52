"""Capacity that stays at any price, where it exceeds a zone's or an interface's limit (III.13.2.7.3A)."""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from projections.isone.auction.choice import Choice, choose
from projections.isone.auction.market import NIL, SYSTEM, Area, Block, Claim, Demand, Key, Market, price_of


class Fitted(NamedTuple):
    # As they count towards demand.
    blocks: list[Block]
    # Of those that were cut: the share that receives an obligation.
    shares: dict[Key, Fraction]
    is_proved: bool


def interface_cuts(market: Market, blocks: list[Block]) -> dict[Block, Fraction]:
    """No one import is rationed on more than its interface's limit (III.13.2.7.3A(b))."""
    so_far: dict[str, Fraction] = defaultdict(Fraction)
    cut = {}
    for block in sorted(blocks, key=price_of):
        area = market.areas[block.area]
        if area.is_interface and area.most_mw is not None and block.claim is Claim.ORDINARY:
            room_mw = max(NIL, area.most_mw - so_far[block.resource])
            so_far[block.resource] += block.mw
            if block.minimum_mw <= room_mw < block.mw:
                cut[block] = room_mw
    return cut


def _rationed(blocks: list[Block], room_mw: Fraction, most_nodes: int) -> Choice:
    """The interface is filled as an auction among equals would fill it: pro rata, but with none below its
    minimum (III.13.2.6), and with the smaller sponsors where not all fit (III.13.2.7.7(d))."""
    price = Fraction(1)
    equals = {replace(block, area=SYSTEM, price=price, is_new=True): block for block in blocks}
    areas = {SYSTEM: Area(SYSTEM, None, most_mw=room_mw)}
    choice = choose(Market(areas, tuple(equals), Demand(room_mw, room_mw, price), price, price), most_nodes)
    return replace(choice, cleared={equals[block]: mw for block, mw in choice.cleared.items()})


def within_limits(market: Market, blocks: list[Block], most_nodes: int) -> Fitted:
    """It counts only up to the limit. Over an interface, only that much gets an obligation."""
    shares: dict[Key, Fraction] = {}
    is_proved = True
    for area in reversed(list(market.areas.values())):
        if (room_mw := area.most_mw) is None:
            continue
        for claim in Claim:
            inside = (b for b in blocks if b.price is None and b.mw and market.holds(area.name, b.area))
            counted = {b: b.mw for b in inside if b.claim is claim}
            if (all_mw := sum(counted.values(), NIL)) > room_mw:
                is_rationed = area.is_interface and claim is not Claim.OBLIGATED
                if is_rationed:
                    choice = _rationed(list(counted), room_mw, most_nodes)
                    counted, is_proved = choice.cleared, is_proved and choice.unproved is None
                else:
                    counted = {block: mw * room_mw / all_mw for block, mw in counted.items()}
                for block, mw in counted.items():
                    shares.setdefault(block.key, mw / block.mw if is_rationed else Fraction(1))
                blocks = [replace(b, mw=counted[b]) if b in counted else b for b in blocks]
            room_mw -= sum(counted.values(), NIL)
    return Fitted(blocks, shares, is_proved)
