"""The auctions and a caller's own use of HiGHS leave each other alone."""

from concurrent.futures import ThreadPoolExecutor

import highspy
import pytest

from projections.pjm.auction.market import NIL, Block, Cell, Need
from projections.pjm.auction.solver import solve
from tests.auctions import CURVE, ONE_ROUND, PERIOD, held, new, old


def callers_run_works():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 2)
    highs.addCol(1, 0, 1, 0, [], [])
    return highs.run() == highspy.HighsStatus.kOk


def pjm():
    cell = Cell(("R",), 0)
    blocks = [Block(cell, NIL + price, NIL + 60, NIL + 60, NIL, None) for price in (10, 20, 30)]
    return list(
        solve([Need(cell, ((NIL + 100, NIL + 150), (NIL + 140, NIL)))], blocks, 200)[0].cleared.values()
    )


def new_england():
    offers = (new(f"N{mw}", mw, "5", minimum_mw=mw, rationable=False) for mw in (70, 80, 90))
    return held(old(900), *offers, **CURVE).show("awards", PERIOD, set=ONE_ROUND).to_dict("records")


@pytest.mark.parametrize("auction", [pjm, new_england])
@pytest.mark.parametrize("caller_is_first", [True, False])
def test_an_auction_beside_the_callers_own_threads(auction, caller_is_first):
    def caller():
        return not caller_is_first or callers_run_works(), auction(), callers_run_works()

    # A new thread has not run HiGHS, whatever other tests did.
    with ThreadPoolExecutor(1) as fresh:
        assert fresh.submit(caller).result() == (True, auction(), True)
