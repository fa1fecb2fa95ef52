from tests.emergencies import portfolio
from tests.market import table
from tests.pjm.test_exposure import G, shown


def test_recorded_rows_at_the_supposed_time_count_only_towards_the_room():
    """G's hour falls on the 10th and N's on the 31st. G's 40 MW short at midnight took 40 × $365.
    The rows of X, and of N before its commitment, name no seller, and no recorded interval reads them."""
    moved = table(
        "id,first_day,last_day,seller,from_resource,to_resource,mw,lda",
        "1,2026-07-11,2026-07-31,GEN,G,N,40,A",
    )
    rows = ["G,2026-07-31 00:00,20", "N,2026-07-31 00:00,40", "N,2026-07-10 00:00,9", "X,2026-07-10 00:00,9"]
    ledger = portfolio([G], ["2026-07-31 00:00,RTO,1", "2026-07-10 00:05,C,1"], rows, replacements=moved)
    found = shown(ledger, columns=("day", "cost", "stop_loss_room"), portfolio=True)
    assert found["G"] == "2026-07-10 394200.00 2722900.00"
    assert found["N"].startswith("2026-07-31 157680.00")
