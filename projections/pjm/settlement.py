"""A month's statement: the daily amounts, added up."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

from events.base import Fact
from events.calendar import Month
from events.pjm import (
    PjmCommitment,
    PjmIlr,
    PjmLda,
    PjmLoad,
    PjmParameters,
    PjmPublished,
    PjmResult,
    PjmRight,
    PjmZone,
)
from projections.core.cautions import Caution, caution, cautions, reaching
from projections.core.checks import Check, each_of
from projections.core.facts import Entry
from projections.core.missing import GapError, both, each, likely_too, names_in
from projections.core.run import Run, once
from projections.core.statement import Code, Line, Part, Statement, close, holders_of, statement_of
from projections.core.terms import Term, times_days, total
from projections.pjm import codes
from projections.pjm.auction.eras import before_the_model
from projections.pjm.auction.records import AUCTION
from projections.pjm.daily import Daily
from projections.pjm.deficiency.charges import (
    assessed_resources,
    deficiency_amounts,
    resource_charges,
    upgrade_charges,
    upgrades,
)
from projections.pjm.deficiency.credits import credit_amounts
from projections.pjm.deficiency.warnings import deficiency_warnings
from projections.pjm.load.charges import load_amounts, load_warnings, zone_amounts, zone_names
from projections.pjm.load.zone_figures import misplaced_figures
from projections.pjm.mitigation.bar import bar_warnings
from projections.pjm.performance.lines import performance_lines, performance_parts
from projections.pjm.performance.warnings import performance_warnings
from projections.pjm.provisions import provision_amounts, provision_checks, provision_periods, provisions
from projections.pjm.sections import FINAL_PRICES
from projections.pjm.supply.commitments import commitment_amounts, commitments, resource_amounts
from projections.pjm.supply.credits import ilr_amounts, right_amounts, unclaimed_amounts
from projections.pjm.supply.seasons import balance_amounts
from projections.pjm.supply.totals import check_commitments
from projections.pjm.tables import rows, rows_by

Step = Callable[[Run, Month], list[Daily] | None]


@once
def daily_amounts(run: Run, month: Month) -> list[Daily]:
    steps: list[Step] = [commitment_amounts, ilr_amounts, right_amounts, load_amounts, provision_amounts]
    steps += [deficiency_amounts, credit_amounts]
    if not run.portfolio:
        steps += [check_commitments, unclaimed_amounts, balance_amounts]
    return [amount for own in each(lambda step: step(run, month), steps) for amount in own or ()]


def _on_the_era(run: Run, month: Month) -> Iterator[Caution]:
    yield from cautions("stale-auction", AUCTION.staleness(run.facts, month.period))
    yield from cautions("outside-era", before_the_model(month.period))


def _on_load(lines: list[Line], run: Run, month: Month) -> list[Caution]:
    on_prices = holders_of(
        lines,
        codes.RELIABILITY_CHARGE,
        codes.ILR_CREDIT,
        codes.INCREMENTAL_CTR_CREDIT,
        codes.UNCLAIMED,
        codes.PRD_CREDIT,
        codes.EXPORT_CHARGE,
    )
    # A whole market's lines read no published figure.
    misplaced = misplaced_figures(run, month.period) if run.portfolio else []
    return reaching(on_prices, [*load_warnings(run, month), *cautions("misplaced-figure", misplaced)])


def warnings_on(lines: list[Line]) -> tuple[Check, ...]:
    own = (performance_warnings, _on_load, deficiency_warnings)
    return _on_the_era, *(partial(check, lines) for check in own), bar_warnings, *provision_checks(lines)


def _lines(amounts: list[Daily]) -> list[Line]:
    sums: dict[tuple[Code, str, str], list[Term]] = defaultdict(list)
    for part in amounts:
        sums[part.code, part.participant, part.subject].append(times_days(part.amount, part.days.length))
    return [code.post(who, subject, total(own)) for (code, who, subject), own in sums.items()]


def parts(run: Run, month: Month) -> list[Part]:
    def part(what: str, subject: str, amounts: Callable[..., list[Daily]], holders: Iterable[str]) -> Part:
        return Part(what, subject, lambda: _lines(amounts(run, month, *filter(None, [subject]))), {*holders})

    def holders(held: Iterable[Entry[Any]]) -> list[str]:
        return [entry.fact.participant for entry in held]

    period, loads = month.period, rows_by(run, PjmLoad, month.period, "zone")
    return [
        *(
            part("resource credits", resource, resource_amounts, (entry.fact.seller for entry, _ in held))
            for resource, held in commitments(run, month).items()
        ),
        *(
            part("deficiency and test charges", resource, resource_charges, (own.seller for own in held))
            for resource, held in assessed_resources(run, period).items()
        ),
        part("upgrade_delay_charge", "", upgrade_charges, holders(upgrades(run, period))),
        part("deficiency_credit", "", credit_amounts, holders(rows(run, PjmLoad, period))),
        *performance_parts(run, month),
        part("ilr_credit", "", ilr_amounts, holders(rows(run, PjmIlr, period))),
        part("credits for rights", "", right_amounts, holders(rows(run, PjmRight, period))),
        *(
            part("load charges and CTR credits", zone, zone_amounts, holders(loads.get(zone, ())))
            for zone in zone_names(run, period)
        ),
        *(part(*own) for own in provisions(run, month)),
    ]


def _absent_tables(run: Run, month: Month) -> list[str]:
    """One table's gap can hide another's: without the zones, nothing asks for their LDAs."""
    period = month.period
    has_load = not run.portfolio or bool(rows(run, PjmLoad, period))
    prices_load = not run.portfolio or (has_load and not rows(run, PjmPublished, period))
    has_results = prices_load or any(entry.fact.is_base for entry in rows(run, PjmCommitment, period))
    needed: dict[type[Fact], bool] = {
        PjmParameters: has_load,
        PjmZone: prices_load,
        PjmLda: prices_load,
        PjmResult: has_results,
    }
    return [model.table for model, is_needed in needed.items() if is_needed and not rows(run, model, period)]


@once
def settle(run: Run, month: Month) -> Statement:
    try:
        amounts, assessed = both(lambda: daily_amounts(run, month), lambda: performance_lines(run, month))
        lines = [*_lines(amounts), *assessed]
    except GapError as error:
        hidden = set(_absent_tables(run, month)) - names_in(error.gaps)
        raise GapError([*error.gaps, *likely_too(month, hidden)]) from None
    warnings = each_of(run, month, warnings_on(lines))
    if not run.portfolio:
        return close(month, lines, warnings, FINAL_PRICES)
    if not lines:
        warnings.append(
            caution("empty-portfolio", "The portfolio has no commitment, load or right in this month.")
        )
    return statement_of(month, lines, warnings)


def months_covered(run: Run) -> list[Month]:
    periods = {
        e.fact.period for model in (PjmCommitment, PjmLoad, PjmIlr, PjmRight) for e in run.facts.ever(model)
    } | provision_periods(run)
    return [month for period in sorted(periods) for month in period.first_month.through(period.last_month)]
