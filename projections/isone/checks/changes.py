"""A month's steady lines beside those of the month before."""

from collections.abc import Iterator

from events.calendar import Month
from events.isone.fields import is_summer
from projections.core.cautions import Caution
from projections.core.checks import all_of, jumps
from projections.core.run import Run, once
from projections.core.statement import Line
from projections.core.terms import NOTHING
from projections.isone.checks.prices import hours_with_rent
from projections.isone.codes import FCA_PAYMENT, LOAD_CHARGE
from projections.isone.load.daily.obligations import stretches
from projections.isone.load.method import is_by_rates, load_lines, load_obligations, load_shares
from projections.isone.supply.payments import payment_lines
from projections.isone.supply.suppliers import holdings, registered
from projections.isone.zones import zones


@once
def _payments(run: Run, month: Month) -> list[Line]:
    return [line for line in payment_lines(run, month) if line.code == FCA_PAYMENT.code]


@once
def _plain_charges(run: Run, month: Month) -> list[Line]:
    """Trades, credits and load for part of a month leave amounts that can swing for good reason."""
    plain = set()
    for zone in zones(run, month.period) if run.portfolio or holdings(run, month) else ():
        days = stretches(run, zone, month) if is_by_rates(run, month) else []
        plain |= {
            (participant, LOAD_CHARGE.code, zone.name)
            for participant, mw in load_shares(run, zone, month).items()
            if mw.value == load_obligations(run, zone, month)[participant].value
            and all(own.shares_mw.get(participant, NOTHING).sign for own in days)
        }
    return [line for line in load_lines(run, month) if line[:3] in plain] if plain else []


def _supply(run: Run, month: Month) -> Iterator[Caution]:
    """An intermittent resource's obligation steps with the season."""
    now = _payments(run, month)
    if is_summer(month) != is_summer(month.plus(-1)):
        now = [
            line for line in now if not registered(run, month, line.subject).type.startswith("intermittent")
        ]
    return jumps(run, month, now, _payments(run, month.plus(-1)))


def _load(run: Run, month: Month) -> Iterator[Caution]:
    return jumps(run, month, _plain_charges(run, month), _plain_charges(run, month.plus(-1)))


def check_lines(run: Run, month: Month) -> list[Caution]:
    return all_of(run, month, (hours_with_rent, _supply, _load))
