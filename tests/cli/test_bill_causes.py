"""Why a billed line differs. B has 200 MW at $3, and A a penalty of 3,600,000 × 0.05 × (1 − 0.6)."""

import json

import pytest

from tests.bills import rows, saved, supply
from tests.market import OBLIGATIONS, table

C = "C,100,500000"


def cause(run, file, *options):
    found = json.loads(run("reconcile", file, *options, "--format", "json", status=1).out)
    return next(own["cause"] for own in found if own["status"] != "missing")


def statement(*lines):
    return saved(
        "iso.csv", table("month,participant,code,subject,amount", *(f"2016-06,{own}" for own in lines))
    )


@pytest.mark.parametrize(
    ("billed", "detail", "said"),
    [
        (
            "B,190,570000",
            (),
            "Their Capacity Supply Obligation is 190 MW, and ours is 200 MW. That accounts for the whole",
        ),
        ("B,190,560000", (), "ours is 200 MW. That does not account for it all."),
        (
            "B,200,580000",
            (),
            "Obligation agrees. With all else as ours, any one of these would give their amount: "
            "Capacity Clearing Price at 2.9 $/kW-month (ours is 3, auction_results.csv row 14)",
        ),
        (
            "B,200,580000",
            ("B,FCA,200,3,2.9,580000", "B,Self,0,0,,0"),
            "Their Payment rate is 2.9 $/kW-month, and ours is 3 $/kW-month. That accounts",
        ),
        # 150 MW at $3 and 50 MW at $2 average $2.75.
        (
            "B,200,550000",
            ("B,FCA,150,3,,450000", "B,FCA,50,2,,100000"),
            "Their Payment rate is 2.75 $/kW-month",
        ),
        ("B,200,-600000", (), "ours with the other sign"),
        ("B,200,600000.01", (), "within what rounding"),
    ],
)
def test_the_determinant_that_differs_is_named(run, imported, billed, detail, said):
    assert said in cause(run, supply(billed, C, detail=detail))


def test_a_figure_that_looks_like_ours_rounded_is_named_if_it_gives_their_amount(run, imported):
    run(
        "import",
        saved("obligations.csv", table(OBLIGATIONS, "2,B,fca,2012-06,2020-05,200.04")),
        "--reason",
        "x",
    )
    assert "is 200 MW, and ours is 200.04 MW. That accounts" in cause(run, supply("B,200,600000", C))


def test_a_resource_in_two_subaccounts_is_billed_twice(run, imported):
    run("import", supply("B,200,600000", C, sub="1"), supply(C, sub="2"))
    assert cause(run, "2016-06").startswith("It is billed twice: in SR_")


def test_another_participant_s_obligation_is_not_given_away(run, imported):
    said = cause(run, supply("B,200,600000", C, "A,1,3000"))
    assert said == "None of RIVER's lines is about A. Its rows may be missing, or have another id."


def test_a_figure_that_differs_is_said_even_where_the_amounts_agree(run, imported):
    said = run("reconcile", supply("B,210,600000", C)).err
    assert said.count("Their Capacity Supply Obligation is 210 MW, and ours is 200 MW.") == 1


def test_an_amount_alone_gives_what_each_input_would_need_to_be(run, imported):
    """A penalty of 45,000 needs a score of 0.75, a factor of 0.03125, or 77.5 MW. The MW move the score too,
    and 3 × 1000 × 12 × 0.05 × (77.5 − 40) × 60 ÷ 90 is 45,000."""
    run("issue", "2016-06")
    for options in (), ("--version", 1):
        said = cause(run, statement("NORTH,availability_penalty,A,-45000"), *options)
        assert "Availability Score at 0.75 (ours is 0.6)" in said
        assert "Penalty Factor at 0.03125 (ours is 0.05)" in said
        assert "FCA MW at 77.5 MW (ours is 100, obligations.csv row 2)" in said


def test_a_share_is_solved_without_naming_another_s_figures(run, imported):
    """A's 140 of the 560 available MW take a quarter of the 72,000."""
    said = cause(run, statement("NORTH,availability_credit,A,20000"))
    assert "Penalties in the zone at 80,000 $ (ours is 72,000)" in said
    assert "Available MW in the zone at 504 MW (ours is 560)" in said
    assert "210" not in said
    assert "leaves the market's Penalties in the zone and Available MW in the zone unchanged" in said


def test_no_input_turns_a_payment_into_a_charge(run, imported):
    assert "No one input of ours could give" in cause(run, statement("NORTH,fca_payment,A,-5"))


def test_another_id_or_a_line_within_another_is_recognised(run, imported):
    assert "It equals our line of B. If 0042 is their id" in cause(run, supply("0042,200,600000", C))
    said = cause(run, statement("NORTH,fca_payment,A,228000"))
    assert said.startswith("The difference equals our availability_penalty")


def test_what_if_their_figure_were_ours(run, imported):
    file = supply("B,190,570000", C)
    theirs = saved("obligations.csv", table(OBLIGATIONS, "2,B,fca,2012-06,2020-05,190"))
    said = run("reconcile", file, "--with", theirs)
    assert "[what-if]" in said.err


def test_csv_keeps_its_columns_unless_causes_are_asked_for(run, imported):
    file = supply("B,190,570000", C)
    plain = run("reconcile", file, "--format", "csv", status=1)
    assert (len(rows(plain)[0]), "190 MW" in plain.err) == (8, True)
    assert "190 MW" in rows(run("reconcile", file, "--format", "csv", "--causes", status=1))[0][8]
