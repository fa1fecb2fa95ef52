"""The result workbook. Its inputs become facts; its outputs are kept only to reconcile against."""

from decimal import Decimal
from itertools import takewhile

from events.fields import plain
from events.pjm import PjmCtrTotal, PjmLda, PjmParameters, PjmPublished, PjmResult, PjmZone
from ledger.intake.readers.options import UnreadableError
from ledger.markets.pjm.formats.grid import Line, Workbook, area_name
from projections.core.money import EXACT, add_up, rounded

_LEVELS = ("lda1", "lda2", "lda3", "lda4")
# A difference of two cells holds the noise of their floats.
_FINEST = Decimal("1e-10")


def _by_name(lines: list[Line], column: str = "lda") -> dict[str, Line]:
    named = {area_name(line.cells[column]): line for line in lines}
    if len(named) < len(lines):
        raise UnreadableError(
            f"[{lines[0].sheet.source.sheet}]: expected each {column} once from row {lines[0].row}"
        )
    return named


def _line_of(lines: dict[str, Line], name: str, words: str) -> Line:
    if name not in lines:
        raise UnreadableError(f"expected a row for {name} in the table of {words}")
    return lines[name]


class _Results:
    def __init__(self, book: Workbook) -> None:
        self._book = book
        prices = {"adder": "^locational_price_adder", "published": "^resource_clearing_price"}
        self._prices = _by_name(
            book.table("clearing prices", {"lda": "^lda$", "marginal price": "^system_marginal", **prices})
        )
        cleared = {"cleared MW": "^total_annual_equivalent", "make-whole MW": "^annual_resources_make_whole"}
        self._cleared = _by_name(book.table("cleared MW", {"lda": "^lda$", **cleared}))
        loads = {
            "zone": "^zone$",
            "peak": "coincident_peak",
            "forecast": "prelim.*peak_load_forecast",
            "lda1": "^lda_?1$",
        }
        self._zones = _by_name(
            book.table(
                "preliminary zonal results",
                loads,
                obligation_mw="^base_zonal_ucap_obligation",
                preliminary_price="^preliminary_zonal_capacity_price",
                adjusted="^adjusted_preliminary",
                load_adjustment="load_adjustments?$",
                **{level: f"^lda_?{level[-1]}$" for level in _LEVELS[1:]},
            ),
            "zone",
        )
        if not self._prices or not self._zones:
            raise UnreadableError("expected rows under the headers of clearing prices and of zonal results")
        self._region = next(iter(self._prices))
        self._parents: dict[str, str | None] = {self._region: None}
        self._homes = {zone: self._nest(line) for zone, line in self._zones.items()}
        self._parts = self._sub_zones()

    def _nest(self, line: Line) -> str:
        """A zone's row lists its LDAs from the outside in, but may omit its namesake. Gives the innermost."""
        above = self._region
        for name in dict.fromkeys(area_name(line.cells.get(level, "")) for level in (*_LEVELS, "zone")):
            if name in self._prices:
                if self._parents.setdefault(name, above) != above:
                    raise UnreadableError(f"row {line.row} puts {name} in {above}, and another row elsewhere")
                above = name
            elif name and name != area_name(line.cells["zone"]):
                raise UnreadableError(f"expected a row for {name} in the table of clearing prices")
        return above

    def _sub_zones(self) -> dict[str, tuple[Line, list[str]]]:
        """Each split zone's row for its rest, and its parts."""
        found: dict[str, tuple[Line, list[str]]] = {}
        zone = ""
        for line in self._book.table("", {"name": "^sub_zone", "cleared MW": "^cleared_capacity"}):
            name = area_name(line.cells["name"])
            if str(line.cells["name"]).lower().startswith("rest of"):
                zone, found[name] = name, (line, [])
            elif name != zone and zone in self._homes:
                found[zone][1].append(name)
                self._parents[name] = self._homes[zone]
        return found

    def _chain(self, lda: str) -> list[Line]:
        if lda not in self._parents:
            raise UnreadableError(f"no zone's row, nor the table of sub-zones, says where {lda} lies")
        parent = self._parents[lda]
        return [*(self._chain(parent) if parent else ()), self._prices[lda]]

    def read_ldas(self) -> None:
        book = self._book
        seasons = {"summer": "credits_for_summer", "winter": "credits_for_winter"}
        credits = _by_name(book.table("make-whole credits", {"lda": "^lda$", **seasons}, new_entry="_nepa"))
        zone_of = {part: zone for zone, (_, parts) in self._parts.items() for part in parts}
        for lda, line in self._prices.items():
            chain, cleared = self._chain(lda), _line_of(self._cleared, lda, "cleared MW")
            note = "Its place in the nest is read from the zones' rows."
            book.add(PjmLda, line, note, lda=lda, parent=self._parents[lda], part_of_zone=zone_of.get(lda))
            price = add_up([chain[0].number("marginal price"), *(link.number("adder") for link in chain)])
            if (published := line.maybe("published")) is not None and rounded(published) != rounded(price):
                book.batch.remarks.append(
                    f"{line.sheet.source.place(line.row)}: {lda} is priced at {plain(published)}, "
                    f"but its adders give {plain(price)}, which was taken."
                )
            added = ", ".join(str(link.row) for link in chain)
            extra = _line_of(credits, lda, "make-whole credits")
            book.add(
                PjmResult,
                cleared,
                f"Its price adds up rows {added}. Its make-whole dollars are those of row {extra.row}.",
                lda=lda,
                product="annual",
                clearing_price=price,
                cleared_mw=cleared.number("cleared MW"),
                make_whole_mw=cleared.number("make-whole MW") or None,
                **{f"{kind}_make_whole": extra.number(kind) or None for kind in extra.cells.keys() - {"lda"}},
            )

    def _prd(self) -> dict[str, Line]:
        """Its table stands beside a longer one, and ends in a total."""
        lines = self._book.table("", {"zone": "^zone$", "PRD MW": "^nominated_prd_value"})
        found = _by_name(
            [*takewhile(lambda line: "TOTAL" not in area_name(line.cells["zone"]), lines)], "zone"
        )
        if unknown := [name for name in found if name not in self._zones]:
            line = found[unknown[0]]
            self._book.batch.remarks.append(
                f"{line.sheet.source.place(line.row)}: {unknown[0]} is no zone, so the MW of "
                "price-responsive demand were not read, and PJM's price adjustment is taken unchecked."
            )
            return {}
        return found

    def read_zones(self) -> None:
        book, prd = self._book, self._prd()
        for zone, line in self._zones.items():
            notes, cleared_mw, adjustment = [], None, None
            if zone in self._parts and zone not in self._prices:
                rest, parts = self._parts[zone]
                inside = (_line_of(self._cleared, part, "cleared MW") for part in parts)
                cleared_mw = add_up(each.number("cleared MW") for each in (rest, *inside))
                notes.append(f"Its cleared MW are those of row {rest.row} and of {', '.join(parts)}.")
            if line.maybe("adjusted") is not None:
                adjustment = rounded(
                    EXACT.subtract(line.number("adjusted"), line.number("preliminary_price")), _FINEST
                )
                notes.append(
                    "Its adjustment is the published adjusted price less the published preliminary one."
                )
            if zone in prd:
                notes.append(f"Its price-responsive demand is that of row {prd[zone].row}.")
            book.add(
                PjmZone,
                line,
                " ".join(notes) or None,
                zone=zone,
                lda=self._homes[zone],
                forecast_mw=line.number("forecast"),
                peak_mw=line.number("peak"),
                cleared_mw=cleared_mw,
                prd_adjustment=adjustment or None,
                prd_mw=prd[zone].maybe("PRD MW") if zone in prd else None,
                load_adjustment_mw=line.maybe("load_adjustment") or None,
            )
        rates = book.table("", {"zone": "^zone$", "ctr_credit_rate": "^base_zonal_ctr_credit_rate"})
        for line in (*self._zones.values(), *rates):
            for name in ("obligation_mw", "preliminary_price", "ctr_credit_rate"):
                if (value := line.maybe(name)) is not None:
                    book.add(PjmPublished, line, zone=area_name(line.cells["zone"]), name=name, value=value)


def _read_ctrs(book: Workbook) -> None:
    increments = {"customer-funded ICTRs": "^customer_funded", "required ICTRs": "^incremental_rights"}
    columns = {"lda": "^lda$", "total CTRs": "^total_ctrs", "QTU equivalents": "^qtu", **increments}
    for lda, line in _by_name(book.table("LDA CTRs", columns)).items():
        book.add(
            PjmCtrTotal,
            line,
            lda=lda,
            total_mw=line.number("total CTRs"),
            upgrade_mw=line.number("QTU equivalents"),
            incremental_mw=add_up(map(line.number, increments)),
        )


def _read_parameters(book: Workbook) -> None:
    for sheet, index, cells in book.rows():
        if "FPR" in cells[:-1]:
            line = Line(sheet, sheet.numbers[index], {"FPR": cells[cells.index("FPR") + 1]})
            return book.add(PjmParameters, line, fpr=line.number("FPR"))
    raise UnreadableError("expected the Forecast Pool Requirement, beside a cell that says FPR")


def read_results(book: Workbook) -> None:
    results = _Results(book)
    results.read_ldas()
    results.read_zones()
    _read_ctrs(book)
    _read_parameters(book)
