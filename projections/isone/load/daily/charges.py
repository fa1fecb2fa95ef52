"""The charge on each participant's obligation, at the market's own rates or the published ones."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from events.calendar import Month
from events.fields import plain
from projections.core.missing import both, each, unless_lacking
from projections.core.run import Run, once
from projections.core.statement import Line
from projections.core.terms import NOTHING, Quantity, Term, total
from projections.core.units import KW_PER_MW
from projections.isone.codes import LOAD_CHARGE
from projections.isone.load.daily.costs import SECTION
from projections.isone.load.daily.obligations import load_obligations, obligations_by_day
from projections.isone.load.daily.rates import charge_rate
from projections.isone.load.daily.rights import unit_rights
from projections.isone.portfolio.published import CHARGES, figures, published
from projections.isone.zones import Zone, zones

_CODE = LOAD_CHARGE._replace(section=SECTION)
EFFECTIVE, POOL_PLANNED = "effective_charge", "ctr_pool_planned"
# Ten rates, each rounded to three places, can miss their sum by this much.
_ROUNDING = Decimal("0.0055")
_SAME = Decimal("1e-10")


class Charge(NamedTuple):
    name: str
    mw: Term
    rate: Quantity

    @property
    def amount(self) -> Term:
        return -(self.mw * self.rate * KW_PER_MW)


def _rate(run: Run, zone: Zone, month: Month, charge: str) -> Quantity:
    if run.portfolio:
        return published(run, month, zone.name, f"{charge}_rate")
    return charge_rate(run, zone, month, charge)


def _is_published(run: Run, zone: Zone, month: Month, charge: str) -> bool:
    return (zone.name, f"{charge}_rate") in figures(run, month)


def _published_gap(run: Run, zone: Zone, month: Month) -> Decimal | None:
    """How far the ten published rates are from the published sum, where there are both."""
    if not all(_is_published(run, zone, month, charge) for charge in (*CHARGES, EFFECTIVE)):
        return None
    ten = total(_rate(run, zone, month, charge) for charge in CHARGES)
    return (ten - _rate(run, zone, month, EFFECTIVE)).value.copy_abs()


@once
def zone_rates(run: Run, zone: Zone, month: Month) -> dict[str, Quantity]:
    """The ten; or, for a portfolio that has only that or whose ten differ from it, their published sum."""
    names: tuple[str, ...] = tuple(CHARGES)
    if run.portfolio:
        gap = _published_gap(run, zone, month)
        is_begun = any(_is_published(run, zone, month, name) for name in names if name != POOL_PLANNED)
        if (gap is None or gap > _SAME) and (_is_published(run, zone, month, EFFECTIVE) or not is_begun):
            names = (EFFECTIVE,)
    return dict(zip(names, each(lambda name: _rate(run, zone, month, name), names), strict=True))


@once
def effective_rate(run: Run, zone: Zone, month: Month) -> Quantity:
    rate = total(zone_rates(run, zone, month).values())
    applies = run.choice("load.charge_rates", month.first_day)
    return rate.named(
        "Effective charge rate", "$/kW-month", SECTION, f"{zone.name}, {month}", given=[applies]
    )


@once
def _exempt(run: Run, zone: Zone, month: Month) -> dict[str, Charge]:
    """A holder of Pool-Planned Unit rights pays their rate on its obligation less their MW."""
    held = defaultdict(list)
    for right in unit_rights(run, zone, month):
        held[right.holder].append(right.mw)
    return {
        holder: Charge(POOL_PLANNED, -total(mws), _rate(run, zone, month, POOL_PLANNED))
        for holder, mws in held.items()
    }


def _has_load(run: Run, zone: Zone, month: Month) -> bool:
    """A portfolio needs no rates for a zone in which it has no obligation."""
    return not run.portfolio or unless_lacking(
        lambda: any(mw.sign for mw in load_obligations(run, zone, month).values())
    )


@once
def summed_charges(run: Run, zone: Zone, month: Month) -> dict[str, list[Charge]]:
    """By participant: the one on its obligation, and then any for its rights."""

    def on_obligations() -> dict[str, Charge]:
        if not _has_load(run, zone, month):
            return {}
        rate, obligations = both(
            lambda: effective_rate(run, zone, month), lambda: load_obligations(run, zone, month)
        )
        return {participant: Charge(EFFECTIVE, mw, rate) for participant, mw in obligations.items()}

    kinds = both(on_obligations, lambda: _exempt(run, zone, month))
    return {who: [own[who] for own in kinds if who in own] for who in sorted({*kinds[0], *kinds[1]})}


def itemised_charges(run: Run, zone: Zone, month: Month, participant: str) -> list[Charge]:
    """The same sum, by each rate that is known."""
    items: dict[str, Charge] = {}
    for charge in summed_charges(run, zone, month)[participant]:
        rates = zone_rates(run, zone, month) if charge.name == EFFECTIVE else {charge.name: charge.rate}
        for name, rate in rates.items():
            items[name] = Charge(name, (items[name].mw if name in items else NOTHING) + charge.mw, rate)
    return list(items.values())


def charges_by_day(run: Run, zone: Zone, month: Month, participant: str) -> dict[date, tuple[Term, Term]]:
    """Each day's obligation, and its amount."""
    own = summed_charges(run, zone, month)[participant]
    return {
        day: (
            mw,
            total((c._replace(mw=mw) if c.name == EFFECTIVE else c).amount for c in own) / len(month.days()),
        )
        for day, mw in obligations_by_day(run, zone, month, participant).items()
    }


@once
def charge_lines(run: Run, zone: Zone, month: Month) -> list[Line]:
    return [
        _CODE.post(participant, zone.name, total(charge.amount for charge in own))
        for participant, own in summed_charges(run, zone, month).items()
    ]


def rate_warnings(run: Run, month: Month) -> list[str]:
    """For a portfolio."""
    return [
        f"The ten published rates of {zone.name} miss its effective_charge_rate by {plain(gap)}, "
        "so they are not used."
        for zone in zones(run, month.period)
        if (gap := _published_gap(run, zone, month)) and gap > _ROUNDING and _has_load(run, zone, month)
    ]
