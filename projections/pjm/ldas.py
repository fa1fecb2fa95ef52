"""The nest of Locational Deliverability Areas, and their planning parameters."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from events.base import Fact
from events.calendar import Period
from events.pjm import PjmLda, PjmPlanning
from projections.core.facts import Entry
from projections.core.missing import Gap, GapError, lacking
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity
from projections.pjm.tables import check_names, needed_row, row_of, rows, rows_by


@dataclass(eq=False)
class Lda:
    entry: Entry[PjmLda]
    parent: "Lda | None"
    children: list["Lda"] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.entry.fact.lda

    @property
    def period(self) -> Period:
        return self.entry.fact.period

    @property
    def about(self) -> str:
        return f"{self.name}, {self.period}"

    def chain(self) -> list["Lda"]:
        """From the whole region down to this one."""
        return [*self.parent.chain(), self] if self.parent else [self]

    def nest(self) -> Iterator["Lda"]:
        """This one and all within it, parents first."""
        yield self
        for child in self.children:
            yield from child.nest()


@once
def ldas(run: Run, period: Period) -> dict[str, Lda]:
    """Parents first."""
    by_parent = rows_by(run, PjmLda, period, "parent")
    if len(by_parent.get(None, ())) != 1:
        raise lacking("pjm_ldas: supply the LDAs, of which just one has no parent, for", period)

    def grow(entry: Entry[PjmLda], parent: Lda | None) -> Lda:
        lda = Lda(entry, parent)
        lda.children = [grow(child, lda) for child in by_parent.get(lda.name, ())]
        return lda

    found = {lda.name: lda for lda in grow(by_parent[None][0], None).nest()}
    what = f"pjm_ldas: in {period}, give a parent that leads to the whole region to"
    if astray := [e.fact.lda for e in rows(run, PjmLda, period) if e.fact.lda not in found]:
        raise GapError(Gap(what, name) for name in astray)
    return found


def region(run: Run, period: Period) -> Lda:
    return next(iter(ldas(run, period).values()))


def check_ldas_named(run: Run, period: Period, *models: type[Fact]) -> None:
    what = f"pjm_ldas: supply a row of {period} for these, which {{}} name"
    # Without such rows, the LDAs themselves are not needed.
    if any(rows_by(run, model, period, "lda").keys() - {None} for model in models):
        check_names(run, period, models, "lda", ldas(run, period), what)


@once
def import_limit(run: Run, lda: Lda) -> Quantity | None:
    given = lda.entry.number("import_limit_mw", "Import limit", lda.about)
    planning = row_of(run, PjmPlanning, lda.period, "lda", lda.name)
    if given is NOTHING and planning:
        given = planning.number("cetl_mw", "Import limit", lda.about)
    if given is NOTHING or lda.parent is None:
        return None
    return available_limit(run, lda, given)


def available_limit(run: Run, lda: Lda, given: Quantity) -> Quantity:
    factor = run.number("auction.import_limit_factor", lda.period.first_day)
    return (given * factor).named("Available import limit", "MW", factor.section, lda.about)


@once
def net_cone(run: Run, lda: Lda) -> Quantity:
    """In unforced terms, as PJM publishes it: already divided by one less the pool's EFORd."""
    return needed_row(run, PjmPlanning, lda.period, "lda", lda.name).needed("net_cone", "Net CONE", lda.about)


@once
def reliability_requirement(run: Run, lda: Lda) -> Quantity:
    entry = needed_row(run, PjmPlanning, lda.period, "lda", lda.name)
    return entry.needed("reliability_requirement_mw", "Reliability Requirement", lda.about)
