"""The daily charges that are billed, on resources and on delayed upgrades (Manual 18, 9.1.3 to 9.1.7)."""

from collections.abc import Iterator

from events.calendar import Month, Period
from events.pjm import PjmRight, PjmTest
from projections.core.facts import Entry
from projections.core.missing import both, each
from projections.core.run import Run, once
from projections.core.terms import greatest
from projections.pjm import codes
from projections.pjm.daily import Daily, days_of, per_day
from projections.pjm.days import cut_at
from projections.pjm.deficiency.assessed import daily_charges
from projections.pjm.deficiency.greater_of import standing_amount
from projections.pjm.deficiency.positions import edges, figures_in, position_rows, row_on, shortage_of
from projections.pjm.ldas import check_ldas_named, ldas, net_cone
from projections.pjm.results import clearing_price
from projections.pjm.sections import PRICE_UNIT
from projections.pjm.supply.committed import Holding, holdings
from projections.pjm.tables import rows, rows_by


def assessed_resources(run: Run, period: Period) -> dict[str, list[Holding]]:
    named = sorted({*position_rows(run, period), *rows_by(run, PjmTest, period, "resource")})
    return {name: holdings(run, period)[name] for name in named if name in holdings(run, period)}


def upgrades(run: Run, period: Period) -> list[Entry[PjmRight]]:
    """Those that have a position."""
    named = position_rows(run, period)
    rights = rows(run, PjmRight, period) if named else ()
    return [own for own in rights if own.fact.kind == "upgrade" and own.fact.id in named]


@once
def resource_charges(run: Run, month: Month, resource: str) -> list[Daily]:
    def of(holding: Holding) -> list[Daily]:
        return [
            Daily(
                *(holding.seller, own.code, resource, own.days, own.mw, own.rate),
                per_day(-standing_amount(run, holding, own), own.code, resource, own.days),
            )
            for own in daily_charges(run, holding, month)
        ]

    return [own for found in each(of, holdings(run, month.period)[resource]) for own in found]


def _delay(run: Run, month: Month, right: Entry[PjmRight]) -> Iterator[Daily]:
    fact, period, code = right.fact, month.period, codes.UPGRADE_DELAY
    for days in cut_at(edges(run, period, fact.id), days_of(month)):
        if (row := row_on(run, fact.id, fact.participant, days.first)) is None:
            continue
        mw = shortage_of(
            right.number("mw", "Right held", fact.id), figures_in(run, row), f"{fact.id}, {days}"
        )
        if mw.sign:
            check_ldas_named(run, period, PjmRight)
            price, cone = both(
                lambda: clearing_price(run, period, fact.lda, "annual"),
                lambda: net_cone(run, ldas(run, period)[fact.lda]),
            )
            rate = greatest(run.number("deficiency.upgrade_multiple", days.first) * price, cone).named(
                "QTU Delay Penalty Rate", PRICE_UNIT, code.section, fact.lda
            )
            yield Daily(
                fact.participant, code, fact.lda, days, mw, rate, per_day(-(mw * rate), code, fact.lda, days)
            )


@once
def upgrade_charges(run: Run, month: Month) -> list[Daily]:
    found = each(lambda right: list(_delay(run, month, right)), upgrades(run, month.period))
    return [own for delayed in found for own in delayed]


@once
def deficiency_amounts(run: Run, month: Month) -> list[Daily]:
    by_resource, of_upgrades = both(
        lambda: each(lambda name: resource_charges(run, month, name), assessed_resources(run, month.period)),
        lambda: upgrade_charges(run, month),
    )
    return [*(own for found in by_resource for own in found), *of_upgrades]
