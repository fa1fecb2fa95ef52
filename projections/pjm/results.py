"""The Base Residual Auction's results as the ledger holds them: prices, adders and their costs."""

from collections.abc import Iterator
from datetime import date

from events.calendar import Period
from events.pjm import PjmOffer, PjmResult
from events.pjm.fields import PRODUCTS, Product
from projections.core.facts import Entry
from projections.core.missing import lacking
from projections.core.report import figure
from projections.core.run import Run, once
from projections.core.terms import Quantity, Term, total
from projections.pjm.ldas import Lda
from projections.pjm.sections import CLEARING, PRICE_UNIT, PRICES
from projections.pjm.tables import days_in, rows, rows_by

RECORD_COMMAND = "capledger auction {} --market pjm --record"
SEASONS = ("summer", "winter")
# May to October, in any year.
_SUMMER_DAYS = (date(2001, 11, 1) - date(2001, 5, 1)).days


@once
def products(run: Run, period: Period) -> list[Product]:
    """Those that the year had, the most limited first."""
    held = rows_by(run, PjmResult, period, "product")
    if held:
        return [product for product in PRODUCTS if product in held]
    if rows(run, PjmOffer, period):
        raise lacking(f"pjm_results: run `{RECORD_COMMAND.format(period)}`, or supply the results of", period)
    raise lacking("pjm_results: supply PJM's result workbook, or the results of", period)


def _result(run: Run, period: Period, lda: str, product: Product) -> Entry[PjmResult]:
    # A year with no results at all gets one message, not one for each LDA.
    products(run, period)
    for entry in rows_by(run, PjmResult, period, "lda").get(lda, ()):
        if entry.fact.product == product:
            return entry
    raise lacking(f"pjm_results: supply the {product} results of {period} for", lda)


@once
def clearing_price(run: Run, period: Period, lda: str, product: Product) -> Quantity:
    about = f"{lda}, {product}, {period}"
    return _result(run, period, lda, product).number("clearing_price", "Resource Clearing Price", about)


@once
def _megawatts(run: Run, lda: Lda, product: Product, column: str) -> Quantity:
    name = "Cleared capacity" if column == "cleared_mw" else "Make-whole capacity"
    return _result(run, lda.period, lda.name, product).number(column, name, f"{lda.name}, {product}")


def own_mw(run: Run, lda: Lda, product: Product, column: str) -> Term:
    """What lies outside its nested LDAs."""
    rest = _megawatts(run, lda, product, column) - total(
        _megawatts(run, child, product, column) for child in lda.children
    )
    # Results are recorded to nine places.
    if rest.value < 0 and figure(rest):
        raise lacking(
            f"pjm_results: in {lda.period}, {column} must include that of nested LDAs for", lda.name
        )
    return rest


@once
def cleared_mw(run: Run, lda: Lda) -> Quantity:
    parts = (_megawatts(run, lda, product, "cleared_mw") for product in products(run, lda.period))
    return total(parts).named("Cleared internal capacity", "MW", CLEARING, lda.about)


def make_whole_mw(run: Run, lda: Lda) -> Term:
    return total(_megawatts(run, lda, product, "make_whole_mw") for product in products(run, lda.period))


def _price(run: Run, lda: Lda, product: Product) -> Quantity:
    return clearing_price(run, lda.period, lda.name, product)


@once
def locational_adder(run: Run, lda: Lda) -> Quantity:
    """Over the next LDA up. The whole region's is the System Marginal Price."""
    least = products(run, lda.period)[0]
    if lda.parent is None:
        return _price(run, lda, least).named("System Marginal Price", PRICE_UNIT, PRICES, lda.period)
    adder = _price(run, lda, least) - _price(run, lda.parent, least)
    return adder.named("Locational Price Adder", PRICE_UNIT, PRICES, lda.about)


@once
def product_adder_cost(run: Run, lda: Lda) -> Quantity:
    """What its better products earn over the most limited one, beyond what they would in its parent."""
    least, *better = products(run, lda.period)

    def costs() -> Iterator[Term]:
        for product in better:
            premium = _price(run, lda, product) - _price(run, lda, least)
            if lda.parent:
                premium -= _price(run, lda.parent, product) - _price(run, lda.parent, least)
            adder = premium.named("Product price adder", PRICE_UNIT, CLEARING, f"{lda.name}, {product}")
            yield adder * _megawatts(run, lda, product, "cleared_mw")

    return total(costs()).named("Cost of product adders", "$/day", PRICES, lda.about)


def over_the_year(period: Period, summer: Term, winter: Term) -> Term:
    """The seasons' daily amounts, spread over all the year's days."""
    return (summer * _SUMMER_DAYS + winter * (period.day_count - _SUMMER_DAYS)) / days_in(period)


def make_whole_in(run: Run, lda: Lda, season: str) -> Term:
    entries = (_result(run, lda.period, lda.name, product) for product in products(run, lda.period))
    return total(e.number(f"{season}_make_whole", f"Make-whole in {season}", lda.about) for e in entries)


@once
def seasonal_make_whole(run: Run, lda: Lda) -> Quantity:
    spread = over_the_year(lda.period, *(make_whole_in(run, lda, season) for season in SEASONS))
    return spread.named("Seasonal make-whole", "$/day", PRICES, lda.about)


@once
def make_whole_cost(run: Run, lda: Lda) -> Quantity:
    """Of the resources outside its nested LDAs."""
    costs: list[Term] = [seasonal_make_whole(run, lda)]
    for product in products(run, lda.period):
        result = _result(run, lda.period, lda.name, product)
        costs.append(_price(run, lda, product) * own_mw(run, lda, product, "make_whole_mw"))
        costs.append(result.number("new_entry_make_whole", "New Entry Pricing make-whole", lda.about))
    return total(costs).named("Make-whole costs", "$/day", PRICES, lda.about)


@once
def resource_credits(run: Run, lda: Lda) -> Quantity:
    """Of the resources outside its nested LDAs."""
    credits = (_price(run, lda, p) * own_mw(run, lda, p, "cleared_mw") for p in products(run, lda.period))
    return total(credits).named("Resource credits", "$/day", PRICES, lda.about)
