"""What a statement should say of its deficiency and test charges."""

from collections.abc import Iterator

from events.calendar import Month, Period, describe_days
from events.pjm import PjmPosition, PjmTest
from projections.core.cautions import Caution, caution
from projections.core.run import Run
from projections.core.statement import Line, holders_of
from projections.core.terms import Cited
from projections.pjm import codes
from projections.pjm.deficiency.assessed import daily_charges
from projections.pjm.deficiency.charges import assessed_resources, upgrades
from projections.pjm.deficiency.credits import days_without_rate
from projections.pjm.deficiency.load_tests import TESTED_KINDS, summer_average
from projections.pjm.deficiency.positions import (
    holdings_of,
    owned_shares,
    position_rows,
    row_on,
    span_of,
    steady_days,
)
from projections.pjm.supply.committed import holdings
from projections.pjm.tables import rows

# The first year that Manual 18 of December 2025 describes.
_DESCRIBED_FROM = Period("2020-21")
CHARGES = (
    codes.DEFICIENCY_CHARGE,
    codes.RATING_TEST,
    codes.OPERATIONAL_TEST,
    codes.LOAD_TEST,
    codes.UPGRADE_DELAY,
)


def deficiency_warnings(lines: list[Line], run: Run, month: Month) -> Iterator[Caution]:
    yield from _unused_rows(run, month)
    yield from _on_charges(lines, run, month)
    load_servers = holders_of(lines, codes.RELIABILITY_CHARGE)
    if run.portfolio and load_servers and (unrated := days_without_rate(run, month)):
        text = (
            "Load shares in deficiency charges, but pjm_deficiency_rates has no rate for "
            f"{describe_days(unrated)}. Give one, even if it is 0."
        )
        yield caution("no-deficiency-rate", text, load_servers)


def _on_charges(lines: list[Line], run: Run, month: Month) -> Iterator[Caution]:
    if not (charged := holders_of(lines, *CHARGES)):
        return
    if month.period < _DESCRIBED_FROM:
        text = f"Deficiency and test charges follow the rules of today. We have no text for {month.period}."
        yield caution("outside-era", text, charged | holders_of(lines, codes.DEFICIENCY_CREDIT))
    for name, held in assessed_resources(run, month.period).items():
        for holding in (own for own in held if own.seller in charged):
            charges = daily_charges(run, holding, month)
            if run.portfolio and any(own.is_on_lda_price for own in charges):
                text = (
                    f"{name} is charged on MW that cleared in no auction, so their rate rests on the mean "
                    f"price of all auctions in {holding.lda}. A portfolio knows only the base auction's, "
                    "and uses that."
                )
                yield caution("base-price-only", text, [holding.seller], owner=holding.seller)
            tested = (own for own in charges if own.code in (codes.RATING_TEST, codes.OPERATIONAL_TEST))
            positions = (row_on(run, name, holding.seller, own.days.first) for own in tested)
            if any(row and row.fact.frr_mw for row in positions):
                text = f"{name} failed a test. The charge on its FRR commitment is not among these lines."
                yield caution("frr-charge", text, [holding.seller], owner=holding.seller)


def _is_read(run: Run, month: Month, fact: PjmPosition) -> bool:
    """A joint owner with no commitment still takes its share of the output."""
    held = holdings_of(run, fact.resource, month)
    rights = (own.fact for own in upgrades(run, month.period) if own.fact.id == fact.resource)
    sellers = {own.seller for own in held} | {own.participant for own in rights}
    if not sellers or fact.seller is None or fact.seller in sellers:
        return bool(sellers)
    firsts = (days.first for days in steady_days(run, month.period, fact.resource, month))
    return bool(held) and all(
        owned_shares(run, fact.resource, day) for day in firsts if span_of(fact).holds(day)
    )


def _unused_rows(run: Run, month: Month) -> Iterator[Caution]:
    """A misspelt resource would otherwise escape its charges in silence."""
    period = month.period
    positions, tests = position_rows(run, period), rows(run, PjmTest, period)
    if not positions and not tests:
        return
    held = holdings(run, period)
    for entry in run.facts.during(PjmPosition, month):
        if not _is_read(run, month, entry.fact):
            yield _unused(entry, f"{entry.fact.resource} has no such commitment in {period}")
    for test in tests:
        name, kinds = test.fact.resource, TESTED_KINDS if test.fact.test == "load" else ("generation",)
        if not any(own.kind in kinds for own in held.get(name, ())):
            why = f"{name} has no commitment of the kind {' or '.join(kinds)} in {period}"
        elif test.fact.test == "load" and not any(summer_average(run, own).sign for own in held[name]):
            why = f"{name} has no commitment from June to September of {period}"
        elif test.fact.test == "operational" and not run.is_on("test.operational", month.first_day):
            why = f"operational retests were not charged in {period}"
        else:
            continue
        yield _unused(test, why)


def _unused(row: Cited, why: str) -> Caution:
    cited = row.citation()
    return caution("unused-row", f"{cited.place()}: {why}, so this row is unused.", rows=[cited])
