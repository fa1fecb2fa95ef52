"""Reading the operators' reports, and keeping them."""

import json
from datetime import date
from pathlib import Path

import pytest
from xlsxwriter import Workbook

from tests.bills import RESOURCES, report, rows, saved, supply
from tests.market import peaks, table, write
from tests.pjm.test_statements import MARKET
from tests.rpm import pjm

JUNE = "2016-06"
RIGHT = ("B,200,600000", "C,100,500000")
LOAD_MAP = """
subject = "Zone"
negate = true
[lines]
load_charge = { amount = "Charge", mw = "CLO", rate = "Rate" }
[ids]
8500 = "ROP"
"Bay Energy LLC" = "BAY"
"""


def differences(run, *arguments, status=1):
    found = json.loads(run("reconcile", *arguments, "--format", "json", status=status).out)
    return {(own["code"], own["subject"]): (own["status"], own["difference"]) for own in found}


def open_difference(run):
    (month,) = json.loads(run("status", JUNE, "--format", "json").out)
    return month["open_difference"], month["differing_lines"]


def test_the_shared_case_from_the_first_bill_to_the_journal(run, shared):
    case = shared / "cases/iso-bill"
    first, second = sorted((case / "bills").iterdir())
    run("setup", "--portfolio")
    run("import", case / "input")
    said = run("reconcile", first, status=1)
    assert "-7,773.00" in said.out
    assert "Obligation is 259 MW, and ours is 262 MW. That accounts for the whole difference." in said.out
    assert said.err == ""
    run("import", first)
    assert "-7,773.00" in run("status", "2025-10").out
    run("dispute", "open", "2025-10", "fca_payment", 1001, "--reason", "We cleared 262 MW")
    run("import", second)
    assert rows(run("dispute", "list", "--format", "csv"))[0][5] == "settled"
    assert run("reconcile", "2025-10") == (0, "Every line agrees.\n", "")
    run("issue", "2025-10")
    assert "769982.00" in run("journal", "2025-10", "--participant", "QUAY", "--format", "csv").out
    run("verify")


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("sd_arrawdsum", [24, 24]),
        ("sd_rtncpcpymt", [15, 21, 24, 8]),
        ("sr_dalocsum", [472, 472]),
        ("sr_dancpcstlmntsum", [1, 1, 4, 24, 2, 1, 1, 4, 24]),
        ("sr_rsvstl2", [72, 24, 48, 168]),
        ("tr_sch3p2", [2, 2]),
    ],
)
def test_each_sample_report_shows_its_sections(run, shared, name, sizes):
    """The sizes add up to each file's own closing count, but for the one that is wrong."""
    (file,) = (shared / "data/mis").glob(f"{name}_*")
    shown = run("reconcile", file, "--sections", "--format", "csv")
    assert list({row[0]: int(row[3]) for row in rows(shown)}.values()) == sizes
    assert ("closing count is 374, but it has 68 rows" in shown.err) == bool(shown.err) == (sum(sizes) == 68)
    assert f'report = "{name.upper()}"' in run("reconcile", file, "--sections").out
    assert not Path("ledger.db").exists()


def test_a_draft_map_works_once_a_code_is_given(run, shared, imported):
    (file,) = (shared / "data/mis").glob("sr_dalocsum_*")
    assert "--sections" in run("reconcile", file, status=2).err
    own = report(("Resource ID,Payment", "B,600000", "C,499000"), name="SD_OTHER")
    run("reconcile", own, "--sections", "--output", "map.toml")
    assert "at least one code" in run("reconcile", own, "--map", "map.toml", status=2).err
    saved("map.toml", Path("map.toml").read_text().replace('# CODE = "', 'fca_payment = "'))
    assert differences(run, own, "--map", "map.toml") == {("fca_payment", "C"): ("differs", "-1000.00")}
    assert "may be a finished map" in run("reconcile", own, "--sections", "-o", "map.toml", status=2).err


def test_a_report_is_compared_only_on_its_codes_and_its_customer(run, imported):
    """RIVER also has availability credits, and the market has three other participants."""
    said = "Every line agrees.\nNot on the bill, and so not compared: availability_credit.\n"
    assert run("reconcile", supply(*RIGHT, customer="River Power, Inc.")) == (0, said, "")
    assert differences(run, supply("B,200,600000", "X,1,3000")) == {
        ("fca_payment", "C"): ("missing", "-500000.00"),
        ("fca_payment", "X"): ("extra", "3000.00"),
    }
    assert (
        "is RIVER's, and not NORTH's"
        in run("reconcile", supply(*RIGHT), "--participant", "NORTH", status=2).err
    )
    assert len(differences(run, report((RESOURCES,)))) == 2


def test_a_wrong_count_is_said_each_time_and_a_cut_off_report_is_refused(run, imported):
    said = "its closing count is 3, but it has 2 rows"
    file = supply(*RIGHT, count=3)
    assert said in run("reconcile", file).err
    assert said in run("import", file).out
    assert said in run("reconcile", JUNE).err
    saved(file, Path(file).read_text().rpartition("T,")[0])
    assert "cut off" in run("reconcile", file, status=2).err
    assert "cut off" in run("reconcile", file, "--sections").err


def test_the_latest_version_counts_whatever_the_order_of_arrival(run, stored):
    assert "keeps no bill of 2016-06" in run("reconcile", JUNE, status=2).err
    assert open_difference(run) == (None, None)
    run("import", supply("B,199,597000", version="11/08/2016"))
    position = stored.position
    run("import", supply("B,150,450000", version="07/08/2016"))
    assert differences(run, JUNE) == {("fca_payment", "B"): ("differs", "-3000.00")}
    assert open_difference(run) == ("-3000.00", 1)
    assert "0 new, 1 unchanged" in run("import", supply("B,199,597000", version="11/08/2016")).out
    assert "keeps no bill" in run("reconcile", JUNE, "--as-of", position - 1, status=2).err
    assert "597000" in run("source", position).out
    assert "FCA Payment" in run("source", position).out
    run("retract", "bills", "version=2016-11-08T12:00:00Z", "--reason", "another company's")
    assert open_difference(run) == ("-150000.00", 1)
    run("export", "all.jsonl")
    run("restore", "all.jsonl", "--db", "copy.db")
    assert differences(run, JUNE, "--db", "copy.db") == {("fca_payment", "B"): ("differs", "-150000.00")}
    run("verify")


def test_a_version_that_reads_otherwise_needs_a_reason_and_nothing_else_gets_in(run, imported):
    run("import", supply(*RIGHT))
    more = write(
        Path("more"), {"hqicc": table("id,participant,first_month,last_month,mw", "1,P,2030-06,2030-06,1")}
    )
    assert "needs a --reason" in run("import", more, supply("B,200,1", RIGHT[1]), status=2).err
    assert rows(run("log", "hqicc", "--format", "csv")) == []
    assert (
        "1 new, 0 unchanged, 1 changed"
        in run("import", more, supply("B,200,1", RIGHT[1]), "--reason", "x").out
    )


def test_a_report_is_read_below_a_line_that_was_put_on_top(run, imported):
    file = saved("resaved.csv", "sep=,\n" + Path(supply("B,200,599999", RIGHT[1])).read_text())
    assert differences(run, file) == {("fca_payment", "B"): ("differs", "-1.00")}


def test_subaccounts_add_up(run, imported):
    first, second = supply(RIGHT[0], sub="000009001"), supply(RIGHT[1], sub="000009002")
    assert "It is of subaccount 9001. If C is in another" in run("reconcile", first, status=1).out
    run("import", first, second)
    assert "Every line agrees" in run("reconcile", JUNE).out


def test_a_map_is_kept_so_that_the_inbox_reads_the_next_report(run, imported):
    """BAY owes 250 MW at $3. The report shows that as positive, under its own ids."""

    def load(charge, **about):
        section = "Zone,CLO,Rate,Charge", f"8500,-250,3,{charge}"
        return report(section, name="SD_LOAD", customer="Bay Energy LLC", **about)

    run("import", load(751000), "--map", saved("load.toml", LOAD_MAP))
    assert differences(run, JUNE) == {("load_charge", "ROP"): ("differs", "-1000.00")}
    Path("inbox").mkdir()
    for file in load(750000, version="09/01/2016"), report(("Zone,Charge", "1,2"), name="SD_UNKNOWN"):
        Path(file).rename(f"inbox/{file}")
    said = run("schedule", "--once", "--wait", 0, "--from", "2020-05").err
    assert "no map of SD_UNKNOWN (A made-up report)" in said
    assert "A file that is not in the ledger" not in said
    assert open_difference(run) == ("0.00", 0)


def test_a_statement_is_kept_only_if_it_is_called_a_bill(run, imported):
    text = table("month,participant,code,subject,amount", "2016-06,BAY,load_charge,ROP,-750001")
    run("import", saved("shadow bill.csv", text), status=2)
    run("import", "shadow bill.csv", "--table", "bills")
    assert "1 unchanged" in run("import", saved("Bill June.csv", text)).out
    assert differences(run, JUNE) == {("load_charge", "ROP"): ("differs", "-1.00")}


def test_of_two_reports_on_a_code_only_the_operator_s_own_counts(run, imported):
    run("import", supply("B,200,1", RIGHT[1]))
    lines = saved("lines.toml", 'subject = "Unit"\n[lines]\nfca_payment = "Paid"')
    run("import", saved("detail 2016-06.csv", table("Unit,Paid", "B,600000", "C,500000")), "--map", lines)
    assert "counts for fca_payment, and not detail 2016-06.csv" in run("reconcile", JUNE, status=1).err


DAILY_MAP = """
subject = "Zone"
date = "Date"
[lines.locational_reliability_charge]
amount = "Charge ($)"
mw = "UCAP Obligation (MW)"
rate = "Price ($/MW-day)"
negate = true
[lines.ctr_credit]
amount = "CTR Credit ($)"
[ids]
"Inner Zone" = "IN"
"""
DAILY_HEADINGS = ("Date", "Zone", "UCAP Obligation (MW)", "Price ($/MW-day)", "Charge ($)", "CTR Credit ($)")


@pytest.fixture
def in_pjm(run):
    """CITY owes 400 MW at $80 a day, and is credited $2,400 a day."""
    pjm(**MARKET).export("pjm.jsonl")
    run("restore", "pjm.jsonl")
    run("setup", "--market", "pjm")
    return saved("daily.toml", DAILY_MAP)


def daily(mw=lambda day: 400, days=range(1, 31)):
    opening = "Capacity Charges", "Customer:,City Light,Made:,07/03/2014", "", "1.01,1.02,1.03,1.04,1.05,1.06"
    data = (f'06/{day:02}/2014,Inner Zone,{mw(day)},80.00,"{mw(day) * 80:,}.00",2400' for day in days)
    return saved("daily.csv", table(*opening, ",".join(DAILY_HEADINGS), *data, "End of Report"))


def test_daily_rows_are_summed(run, in_pjm):
    assert run("reconcile", daily(), "--map", in_pjm) == (0, "Every line agrees.\n", "")
    # Three days at 10 MW more are 2,400 dollars, and 1 MW more on the mean.
    said = run("reconcile", daily(lambda day: 410 if day > 27 else 400), "--map", in_pjm, status=1).out
    assert "-2,400.00" in said
    assert "Their Daily UCAP Obligation is 401 MW, and ours is 400 MW. That accounts for the whole" in said
    assert (
        "only 29 of the 30 days" in run("reconcile", daily(days=range(1, 30)), "--map", in_pjm, status=1).err
    )
    assert (
        "give --market pjm" in run("reconcile", daily(), "--map", in_pjm, "--market", "isone", status=2).err
    )


def test_a_workbook_with_a_title_and_a_second_sheet(run, in_pjm):
    with Workbook("bill.xlsx") as book:
        book.add_worksheet("Cover").write_row(0, 0, ["Account", "Name"])
        sheet, day_format = book.add_worksheet("Daily"), book.add_format({"num_format": "m/d/yy"})
        sheet.write(0, 0, "Capacity charges")
        sheet.write_row(2, 0, DAILY_HEADINGS)
        for day in range(1, 31):
            sheet.write_datetime(2 + day, 0, date(2014, 6, day), day_format)
            sheet.write_row(2 + day, 1, ["Inner Zone", 400, 80, 32000, 2400.1])
    shown = run("reconcile", "bill.xlsx", "--sections").out
    assert "(sheet Daily, headings in row 3). Rows: 30." in shown
    assert 'subject = "Zone"\ndate = "Date"' in shown
    run("import", "bill.xlsx", "--map", in_pjm)
    assert differences(run, "2014-06") == {("ctr_credit", "IN"): ("differs", "3.00")}
    run("import", daily())
    assert "Every line agrees" in run("reconcile", "2014-06").out


def test_rows_are_chosen_by_their_line_item_and_participant(run, imported):
    data = (
        "Jun-16,NORTH,2600,A,300000",
        "Jun-16,NORTH,1600,A,(72000)",
        "Jun-16,NORTH,1100,A,5",
        "Jun-16,RIVER,2600,B,600000",
    )
    text = """subject = "Unit"\ndate = "Month"\nparticipant = "Member"\n[lines]
        fca_payment = { amount = "Amount", where = { Item = 2600 } }
        availability_penalty = { amount = "Amount", where = { Item = [1600, 1601] } }"""
    file = saved("invoice.csv", table("Month,Member,Item,Unit,Amount", *data))
    assert differences(run, file, "--map", saved("m.toml", text)) == {
        ("fca_payment", "C"): ("missing", "-500000.00")
    }


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["Unit,Paid", "B,n/a", "C,500000"], "row 2, column Paid: expected a number"),
        (["Unit,Paid", "B,600000", "C,#REF!"], "row 3, column Paid: expected a number"),
        (["Unit,Paid", ",600000"], "row 2, column Unit: expected a name"),
        (["Unit,Paid", "B,600,000"], "row 2: expected at most the header's 2 cells"),
        (["Unit,Paid,Paid", "B,1,2"], "two columns 'Paid'"),
        (["Unit,Payed", "B,1"], "no column 'Paid'. Expected one of Payed, Unit"),
        (["Unit,Paid", "B,1", "", "Unit,Name,Paid", "B,x,1"], "sections 1 and 2 have the map's columns"),
        (["Unit,Paid"], "finds no amount"),
    ],
)
def test_a_report_that_cannot_be_read_is_refused(run, lines, message):
    own = saved("m.toml", 'subject = "Unit"\n[lines]\nfca_payment = "Paid"')
    assert message in run("reconcile", saved("2016-06.csv", table(*lines)), "--map", own, status=2).err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("subject = ", "expected TOML"),
        ('[lines]\nfca_payment = "Paid"', "expected `subject`"),
        ('subject = "Unit"\n[lines]\nfca_paymnet = "Paid"', "fca_paymnet is no code of ours"),
        ('subject = "Unit"\n[lines]\nfca_payment = "Paid"\nctr_credit = "Paid"', "codes of one market"),
        ('subject = "Unit"\nsign = -1\n[lines]\nfca_payment = "Paid"', "sign: there is no such key"),
        (
            'subject = "Unit"\n[lines]\nfca_payment = { mw = "Paid" }',
            "lines.fca_payment.amount: expected a value",
        ),
        ('subject = "Unit"\nsection = 0\n[lines]\nfca_payment = "Paid"', "section: expected its number"),
        ('subject = "Unit"\nsection = 2\n[lines]\nfca_payment = "Paid"', "it has no section 2"),
        ('subject = "Unit"\n[lines]\nfca_payment = "Paid"', "its month is unknown"),
    ],
)
def test_a_map_that_cannot_be_used_is_refused(run, text, message):
    file = saved("june.csv", table("Unit,Paid", "B,1"))
    assert message in run("reconcile", file, "--map", saved("m.toml", text), status=2).err


UNIT_MAP = 'subject = "Unit"\n[lines]\nfca_payment = "Paid"'


def test_a_later_report_replaces_only_the_codes_that_it_covers(run, imported):
    run("import", saved("a 2016-06.csv", table("Unit,Paid", "A,1")), "--map", saved("m.toml", UNIT_MAP))
    other = saved("m.toml", 'subject = "Unit"\n[lines]\navailability_penalty = "Owed"')
    run("import", saved("b 2016-06.csv", table("Unit,Owed", "A,-72000")), "--map", other)
    assert differences(run, JUNE) == {("fca_payment", "A"): ("differs", "-299999.00")}
    assert (
        "in place of a 2016-06.csv"
        in run("import", saved("c 2016-06.csv", table("Unit,Paid", "A,300000"))).out
    )
    assert "c 2016-06.csv still counts" in run("import", "a 2016-06.csv").out
    run("reconcile", JUNE)


def test_a_kept_map_adds_to_the_shipped_one(run, imported):
    narrow = saved("m.toml", 'subject = "Resource ID"\n[lines]\nfca_payment = "FCA Payment"\n[ids]\n2 = "B"')
    run("import", supply("2,200,600000", RIGHT[1]), "--map", narrow)
    later = report((RESOURCES, "2,200,600000,0,-5,0", "C,100,500000,0,0,0"), version="09/01/2016")
    assert differences(run, later) == {("reconfiguration", "B"): ("extra", "-5.00")}


def test_a_typed_bill_does_not_displace_the_operator_s(run, imported):
    run("import", supply("B,190,570000", RIGHT[1]))
    run("settle", JUNE, "--participant", "RIVER", "--output", "bill.csv")
    run("import", "bill.csv")
    assert differences(run, JUNE) == {("fca_payment", "B"): ("differs", "-30000.00")}


@pytest.mark.parametrize(
    ("more", "said"),
    [
        (["", "Adjustments,Prior period", "B,-5000"], "row 5 was taken for another section's headings"),
        (["Total,1000000"], "its total is 1,000,000, but the rows above come to 1,100,000"),
        (["Total,1100000"], ""),
        ([",1100000"], ""),
        (["", "Contact,Phone", "Desk,none"], ""),
    ],
)
def test_amounts_that_were_not_read_are_not_passed_over(run, imported, more, said):
    file = saved("2016-06.csv", table("Unit,Paid", "B,600000", "C,500000", *more))
    warned = run("reconcile", file, "--map", saved("m.toml", UNIT_MAP)).err
    assert (said in warned, bool(warned)) == (True, bool(said))


def test_a_supply_credit_that_is_not_the_sum_of_its_parts_is_said(run, imported):
    file = report((f"{RESOURCES},Supply Credit", "B,200,600000,0,0,0,590000", "C,100,500000,0,0,0,500000"))
    assert "its Supply Credit comes to 1,090,000, but its amounts" in run("reconcile", file).err


def test_files_of_some_days_add_up_and_a_later_one_replaces_its_own_days(run, in_pjm):
    run("import", daily(lambda day: 500, range(1, 16)), "--map", in_pjm)
    assert ": daily has amounts for only 15 of the 30 days" in run("reconcile", "2014-06", status=1).out
    run("import", daily(days=range(16, 31)))
    run("import", daily(days=range(1, 15)))
    assert differences(run, "2014-06") == {("locational_reliability_charge", "IN"): ("differs", "-8000.00")}
    assert "billed twice" in run("reconcile", daily(days=[1, *range(1, 31)]), status=1).out


def test_an_invoice_s_line_is_compared_with_the_sum_of_ours(run, in_pjm):
    """GEN has 700 MW at $50 and 300 MW at $80, for 30 days in June and 31 in July."""
    with Workbook("invoice.xlsx") as book:
        for month, amount in ("2014-06", 1770000), ("2014-07", 1829000 - 310):
            sheet = book.add_worksheet(month)
            for number, row in enumerate([("Item", "Amount"), (2600, amount), (1100, 5)]):
                sheet.write_row(number, 0, row)
    text = 'subject = "*"\n[lines]\nresource_credit = { amount = "Amount", where = { Item = 2600 } }'
    run("import", "invoice.xlsx", "--map", saved("m.toml", text))
    run("reconcile", "2014-06")
    assert "Committed capacity [1] at 699.8 MW" in run("reconcile", "2014-07", status=1).out
    run("dispute", "open", "2014-07", "resource_credit", "*", "--reason", "short")
    run("dispute", "pack", 1, "-o", "pack.zip")


def test_a_bill_that_shows_no_participant_is_never_guessed_and_can_be_mended(run, imported):
    rival = write(Path("more"), {"peak_contributions": peaks("COVE,NH,250")})
    run("import", rival)
    file = saved("2016-06.csv", table("Zone,CLO,Rate,Charge", "8500,1,3,3000"))
    run("import", file, "--map", saved("m.toml", LOAD_MAP))
    assert "does not show whose bill it is" in run("reconcile", JUNE, "--participant", "BAY", status=2).err
    assert "does not show whose bill it is" in run("status", JUNE).err
    run("import", file, "--map", saved("m.toml", f'customer = "COVE"{LOAD_MAP}'), "--reason", "whose")
    assert rows(run("reconcile", JUNE, "--format", "csv", status=1))[0][1] == "COVE"
