"""What a statement should say of its deficiency and test charges."""

from collections.abc import Iterator

from events.calendar import Month, Period
from events.pjm import PjmDeficiencyRate, PjmTest
from projections.core.cautions import Caution, caution
from projections.core.run import Run
from projections.core.statement import Line, holders_of
from projections.core.terms import Cited
from projections.pjm import codes
from projections.pjm.deficiency.assessed import daily_charges
from projections.pjm.deficiency.charges import assessed_resources, upgrades
from projections.pjm.deficiency.load_tests import TESTED_KINDS
from projections.pjm.deficiency.positions import position_rows, row_on
from projections.pjm.deficiency.rates import sold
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
    if not (charged := holders_of(lines, *CHARGES)):
        return
    if month.period < _DESCRIBED_FROM:
        text = f"Deficiency and test charges follow the rules of today. We have no text for {month.period}."
        yield caution("outside-era", text, charged | holders_of(lines, codes.DEFICIENCY_CREDIT))
    load_servers = holders_of(lines, codes.RELIABILITY_CHARGE)
    if run.portfolio and load_servers and not run.facts.during(PjmDeficiencyRate, month):
        text = "Load shares in deficiency charges, but pjm_deficiency_rates has no rate for this month."
        yield caution("no-deficiency-rate", text, load_servers)
    for name, held in assessed_resources(run, month.period).items():
        for holding in (own for own in held if own.seller in charged):
            charges = daily_charges(run, holding, month)
            if run.portfolio and any(not sold(holding.cleared_on(own.days.first)) for own in charges):
                text = (
                    f"{name} cleared in no auction, so its rate rests on the mean price of all auctions in "
                    f"{holding.lda}. A portfolio knows only the base auction's, and uses that."
                )
                yield caution("base-price-only", text, [holding.seller], owner=holding.seller)
            tested = (own for own in charges if own.code in (codes.RATING_TEST, codes.OPERATIONAL_TEST))
            positions = (row_on(run, name, holding.seller, own.days.first) for own in tested)
            if any(row and row.fact.frr_mw for row in positions):
                text = f"{name} failed a test. The charge on its FRR commitment is not among these lines."
                yield caution("frr-charge", text, [holding.seller], owner=holding.seller)


def _unused_rows(run: Run, month: Month) -> Iterator[Caution]:
    """A misspelt resource would otherwise escape its charges in silence."""
    period = month.period
    positions, tests = position_rows(run, period), rows(run, PjmTest, period)
    if not positions and not tests:
        return
    held, rights = holdings(run, period), {own.fact.id for own in upgrades(run, period)}
    for name, entries in positions.items():
        sellers = {None, *(own.seller for own in held.get(name, ()))}
        for entry in entries:
            is_known = name in rights or (name in held and entry.fact.seller in sellers)
            if not is_known and entry.fact.months()[0] <= month <= entry.fact.months()[1]:
                yield _unused(entry, f"{name} has no such commitment in {period}")
    for test in tests:
        name, kinds = test.fact.resource, TESTED_KINDS if test.fact.test == "load" else ("generation",)
        if not any(own.kind in kinds for own in held.get(name, ())):
            why = f"{name} has no commitment of the kind {' or '.join(kinds)} in {period}"
        elif test.fact.test == "operational" and not run.is_on("test.operational", month.first_day):
            why = f"operational retests were not charged in {period}"
        else:
            continue
        yield _unused(test, why)


def _unused(row: Cited, why: str) -> Caution:
    cited = row.citation()
    return caution("unused-row", f"{cited.place()}: {why}, so this row is unused.", rows=[cited])
