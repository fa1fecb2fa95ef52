"""Totals, notes, units, second headers and wide tables."""

from decimal import Decimal
from pathlib import Path

import pytest

from events.record import DOUBT
from ledger import InputError
from ledger.intake.bills.reading import BillReader, read_bills
from ledger.intake.readers.options import Hints
from tests.market import table
from tests.sheets import Imported, refusal

HEADER = "id,resource,source,first_month,last_month,mw"
G1, G2 = "1,G1,fca,2016-06,2017-05,100", "2,G2,fca,2016-06,2017-05,50"
PEAKS = "peak_year,participant,load_zone,mw"
BAY, SEA, OLD = "2015,BAY,NH,120", "2015,SEA,NH,30", "2014,BAY,VT,7"


@pytest.mark.parametrize(
    "rows",
    [
        (BAY, SEA, "2015,Total,NH,150", OLD, "2014,TOTAL:,VT,7", "Grand Total,,,157"),
        (BAY, "2015,BAY Total,NH,120", SEA, "2015,Total for SEA,NH,30", OLD),
        (BAY, SEA, OLD, "2015,Subtotal,NH,150", "2014,Sub-total,VT,7"),
        ("2015,Total load,NH,150", BAY, SEA, OLD),
        (BAY, SEA, OLD, ",BAY Total,,127", ",,,157"),
        (BAY, SEA, "2015,BAY,Total,150", OLD, "", "Source: our records, June", "Checked twice"),
    ],
)
def test_totals_and_footnotes_are_skipped(rows):
    read = Imported("peak_contributions.csv", table(PEAKS, *rows))
    assert sorted(read.column("peak_contributions", "mw")) == ["120", "30", "7"]
    assert "was skipped" in read.said


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ("2015,Total,NH,30", "row 4: expected 'Total' to be the sum of mw above it, 150; found 30"),
        ("Total,,,151", "150; found 151"),
        (",,,151", "column participant: expected a value"),
        ("2015,Total Gas,NH,", "column mw: expected a value"),
        ("2015", "expected 4 cells"),
        ("2015,BIG", "expected 4 cells"),
    ],
)
def test_what_is_no_true_total_is_refused(last, message):
    assert message in refusal("peak_contributions.csv", table(PEAKS, BAY, SEA, last))


def test_a_name_with_total_in_it_is_a_name():
    read = Imported("peak_contributions.csv", table(PEAKS, BAY, "2015,Total Gas,NH,5", "2015,Total,NH,125"))
    assert read.column("peak_contributions", "mw") == ["120", "5"]
    assert read.source_notes == [None, None]
    read = Imported("peak_contributions.csv", table(PEAKS, BAY, SEA, "2015,Total Gas,NH,150"))
    assert read.source_notes[2].startswith(f"{DOUBT}'Total Gas' was read as a name, but may be a total")


def test_a_name_that_equals_one_other_row_is_not_in_doubt():
    read = Imported("peak_contributions.csv", table(PEAKS, BAY, "2015,All Energy,NH,120"))
    assert read.source_notes == [None, None]


def test_a_name_that_ends_in_a_unit_is_not_converted():
    rows = "id,resource,first_period,Dollars per kW", "1,U1,2014-15,450"
    assert Imported("pjm_investments.csv", table(*rows)).column("pjm_investments", "dollars_per_kw") == [
        "450"
    ]


def test_a_whole_day_of_totals_is_no_resource():
    rows = [
        f"{who},2016-08-11,{n},{mw}" for who, mw in (("A", 3), ("B", 4), ("Total", 7)) for n in range(1, 25)
    ]
    read = Imported("availability.csv", table("resource,date,hour_ending,available_mw", *rows))
    assert read.column("availability", "resource") == ["A"] * 24 + ["B"] * 24


@pytest.mark.parametrize(
    "between", [["", f"{HEADER},price"], [f"{HEADER},price"], ["", "Later trades", f"{HEADER},price"]]
)
def test_each_header_has_its_own_rows(between):
    read = Imported("obligations.csv", table(HEADER, G1, *between, f"{G2},4"))
    assert read.column("obligations", "price") == [None, "4"]


def test_a_second_header_may_have_another_order_or_table():
    swapped = "resource,id,source,first_month,last_month,mw", "G2,2,fca,2016-06,2017-05,50"
    read = Imported("obligations.csv", table(HEADER, G1, *swapped, "", PEAKS, BAY))
    assert read.column("obligations", "resource") == ["G1", "G2"]
    assert read.column("peak_contributions", "mw") == ["120"]


def test_a_row_sorted_above_the_header_is_refused():
    assert "row 1: expected this row below the header" in refusal("obligations.csv", table(G1, HEADER, G2))


@pytest.mark.parametrize("heading", ["Notes", "My comments", "Checked by"])
def test_a_column_of_notes_is_skipped(heading):
    read = Imported("obligations.csv", table(f"{HEADER},{heading}", f"{G1},ask Jo", ",,,,,,and Al"))
    assert read.column("obligations", "mw") == ["100"]
    assert f"columns of notes, so skipped: {heading}" in read.said


@pytest.mark.parametrize(
    "heading",
    ["prise", "Rate", "price (retained)", "price ($/MW-day)", "price (€)", "price (%)", "price (MW)"],
)
def test_a_column_that_may_hold_a_price_is_refused(heading):
    assert f"row 1, column {heading}:" in refusal("obligations.csv", table(f"{HEADER},{heading}", f"{G1},4"))


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("MW (CSO),Price ($/kW-mo)", "100,4"),
        ("mw (kW),price [$/MW-month]", "100000,4000"),
        ("kW,price in $ per kW-month", "100000,4"),
        ("GW,price (¢/kW-mo)", "0.1,400"),
        ("mw,Price ($)", "100,4"),
    ],
)
def test_a_headings_unit_is_converted(headings, cells):
    read = Imported("obligations.csv", table(HEADER[:-2] + headings, G1[:-3] + cells))
    assert (read.column("obligations", "mw"), read.column("obligations", "price")) == (["100"], ["4"])


@pytest.mark.parametrize("heading", ["MW (thousands)", "mw (MWh)", "kW (MW)", "kW ($)"])
def test_a_unit_that_cannot_be_converted_is_refused(heading):
    assert f"column {heading}:" in refusal("obligations.csv", table(HEADER[:-2] + heading, G1))


def test_percentages():
    def eford(heading, cell):
        return "pjm_resources.csv", table(f"period,resource,kind,{heading}", f"2014-15,U1,existing,{cell}")

    for given in (("offer_eford", "10%"), ("offer_eford (%)", "10"), ("offer_eford %", "10 %")):
        assert Imported(*eford(*given)).column("pjm_resources", "offer_eford") == ["0.1"]
    assert "may be a fraction or a percentage" in refusal(*eford("offer_eford (%)", "0.5"))
    assert "found '10%'" in refusal("obligations.csv", table(HEADER, G1[:-3] + "10%"))


@pytest.mark.parametrize(
    ("time", "stored", "clock"),
    [
        ("2016-08-11 15:00 EST", "2016-08-11 16:00", "2016-08-11 16:00 EDT"),
        ("2016-01-11 15:00 EDT", "2016-01-11 14:00", "2016-01-11 14:00 EST"),
        ("2016-08-11 15:00 EDT", "2016-08-11 15:00", None),
        ("2016-08-11 15:00 EPT", "2016-08-11 15:00", None),
        ("2016-01-11 3:00 PM ET", "2016-01-11 15:00", None),
    ],
)
def test_a_zone_against_the_season_is_in_doubt(time, stored, clock):
    read = Imported("shortages.csv", table("id,start,end", f"S1,{time},{time[:10]} 18:00"))
    assert stored in read.ledger.log("shortages")["values"][0].replace("T", " ")
    (note,) = read.source_notes
    if clock:
        assert note.startswith(f"{DOUBT}{time} was read as written, which is {clock} on the clock")
        assert "if the clock's 15:00 was meant" in note
        assert note.removeprefix(DOUBT) in read.said
    else:
        assert note is None


def test_an_hours_start_is_in_doubt_alike():
    rows = "G1,2016-08-11 15:00 EST,5", "G1,2016-08-11 18:00 ET,6"
    read = Imported("availability.csv", table("resource,hour_start,available_mw", *rows))
    assert read.column("availability", "hour_ending") == ["17", "19"]
    assert [bool(note) for note in read.source_notes] == [True, False]
    assert "shows this twice" in refusal(
        "outages.csv", "id,resource,start,end\n1,A,2016-11-06 1:30 ET,2017-01-01"
    )


@pytest.mark.parametrize("hours", ["HE1,HE 02,HE3", "1,2,3", "Hour 1,Hour 2,Hour 3", "1:00,2:00,3:00"])
def test_hours_across(hours):
    rows = "A,2016-06-20,10,,30,40", "B,2016-06-20,1,2,3,6", "Total,,11,2,33,46"
    read = Imported("availability.csv", table(f"resource,date,{hours},Total", *rows))
    assert read.column("availability", "hour_ending") == ["1", "3", "1", "2", "3"]
    assert read.column("availability", "available_mw") == ["10", "30", "1", "2", "3"]


def test_months_across_do_not_say_what_is_below_them():
    content = table("participant,load_zone,Jun-16,Jul-16", "BAY,NH,435000,435000")
    assert "it may be network_loads, laid across: name it so" in refusal("charges.csv", content)


def test_fuels_and_months_across():
    read = Imported("quotes.csv", table("Our quotes", "", "date,Oil ($/gal),gas", "2016-06-03,1.485,2.7"))
    assert sorted(zip(*(read.column("fuel_prices", own) for own in ("fuel", "price")), strict=True)) == [
        ("gas", "2.7"),
        ("oil", "1.485"),
    ]
    assert "column oil ($/bbl)" in refusal(
        "fuel_prices.csv", table("date,oil ($/bbl),gas", "2016-06-03,60,2")
    )
    read = Imported("obligations.csv", table("id,resource,source,Jun-16,Jul-16", "1,A,fca,100,90"))
    assert read.column("obligations", "last_month") == ["2016-06", "2016-07"]
    assert read.column("obligations", "mw") == ["100", "90"]
    lacking = refusal("obligations.csv", table("resource,source,Jun-16,Jul-16", "A,fca,100,90"))
    assert "Problems found: 1" in lacking
    assert "column id: expected this column in obligations" in lacking


BILL = (
    "month,participant,code,subject,amount",
    "2016-08,N,fca_payment,G1,300",
    "2016-08,N,per_adjustment,G1,-10",
)


@pytest.mark.parametrize(
    ("rows", "amounts", "remark"),
    [
        (["Total,,,,290", ",,,,"], [300, -10], "'Total' was skipped"),
        (["2016-08,N,Subtotal,G1,290", "Grand Total,,,,290"], [300, -10], "'Grand Total' was skipped"),
        (["2016-08,N,bilateral,G1, $-   "], [300, -10, 0], "was read as 0"),
        (["Total,,,,295"], [300, -10], "290; found 295"),
    ],
)
def test_a_bills_totals(rows, amounts, remark):
    Path("bill.csv").write_text(table(*BILL, *rows))
    (read,), remarks = read_bills(Path("bill.csv"), BillReader(lambda: "isone", list), Hints())
    assert [own.amount for own in read.bill.amounts] == list(map(Decimal, amounts))
    assert remark in "\n".join(remarks)


def test_a_dash_alone_is_not_zero():
    Path("bill.csv").write_text(table(*BILL, "2016-08,N,bilateral,G1,-"))
    with pytest.raises(InputError, match="row 4, column amount"):
        read_bills(Path("bill.csv"), BillReader(lambda: "isone", list), Hints())
