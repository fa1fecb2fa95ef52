"""One replay for each of many rule sets. The spike's 0.76 of August costs A 100 × 0.76 ÷ 12 × 1000 =
6,333.33 in September, and each $250 on the strike takes a quarter of that away."""

import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pytest

from ledger import InputError, Ledger, LedgerError, LedgerWarning, MissingDataError
from tests.market import spiked

ADDERS = {"per.strike_adder": [250, 500, 1000]}
GAINS = {
    "per.strike_adder=250": "1583.33",
    "per.strike_adder=500": "3166.66",
    "per.strike_adder=1000": "6333.33",
}
pytestmark = pytest.mark.filterwarnings("ignore:.*cannot follow revised rules")


def gains(frame):
    return {row.variant: str(row.change) for row in frame.itertuples() if row.subject == "A"}


@pytest.fixture
def threads():
    with ThreadPoolExecutor(2) as executor:
        yield executor


@pytest.fixture
def on_disk():
    spiked().export("log.jsonl")
    with Ledger("ledger.db") as ledger:
        ledger.restore("log.jsonl")


def test_the_command_sweeps_on_its_own_processes(on_disk):
    def printed(*options):
        command = [
            sys.executable,
            "-m",
            "ledger",
            "replay",
            "2016-09",
            "--sweep",
            "per.strike_adder=250,1000",
        ]
        return subprocess.run([*command, *options], capture_output=True, text=True, check=True).stdout

    lines = printed("--format", "csv", "--participant", "NORTH", "--workers", "1").splitlines()
    assert lines == [
        "variant,month,participant,code,subject,baseline,revised,change",
        "per.strike_adder=250,2016-09,NORTH,per_adjustment,A,-6333.33,-4750.00,1583.33",
        "per.strike_adder=1000,2016-09,NORTH,per_adjustment,A,-6333.33,0.00,6333.33",
    ]
    assert ["per.strike_adder=1000", "per_adjustment", "19,000.00", "0.00", "19,000.00"] in map(
        str.split, printed().splitlines()
    )


def test_workers_need_no_database(threads):
    assert gains(spiked().replay("2016-09", sweep=ADDERS, executor=threads)) == GAINS


def test_parameters_are_crossed_and_laid_over_other_revisions(threads):
    sweep = {"per.strike_adder": [0, 500], "per.availability_factor": ["0.95", "0.475"]}
    frame = spiked().replay("2016-09", sweep=sweep, set={"per.window_months": 1}, executor=threads)
    assert [str(row.revised) for row in frame.itertuples() if row.subject == "A"] == [
        "-76000.00",
        "-38000.00",
        "-38000.00",
        "-19000.00",
    ]


def test_hundreds_of_rule_sets_are_summed_in_their_order(threads):
    """Each dollar on the strike gives the 300 MW $19 back."""
    frame = spiked().replay(
        "2016-09", sweep=({"per.strike_adder": n} for n in range(1, 251)), by="code", executor=threads
    )
    paid = frame[frame.code == "per_adjustment"]
    assert [round(net) for net in paid.net] == [19 * n for n in range(1, 251)]


def test_a_rule_set_that_lacks_data_is_named(threads):
    with pytest.raises(MissingDataError, match=r"Under per\.window_months=100: Cannot replay 2016-09"):
        spiked().replay("2016-09", sweep={"per.window_months": [12, 100]}, executor=threads)


def test_a_worker_that_dies_is_a_clear_error():
    with (
        ProcessPoolExecutor(1, get_context("spawn"), os._exit, (1,)) as dying,
        pytest.raises(LedgerError, match="worker died"),
    ):
        spiked().replay("2016-09", sweep=ADDERS, executor=dying)


def test_a_warning_says_which_rule_sets_it_concerns(threads):
    sweep = [{"per.strike_adder": 1}, {"penalty.daily_cap": "0.2"}]
    with pytest.warns(LedgerWarning, match=r"never read.*\(Under penalty.daily_cap=0.2.\)"):
        spiked().replay("2016-09", sweep=sweep, executor=threads)


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ({"per.heat_rate": [20000, "hot"]}, "found 'hot'"),
        ({"per.heat_rat": [1]}, "Did you mean per.heat_rate"),
        ({"per.heat_rate": 20000}, "a list of values"),
        ({"per.heat_rate": []}, "at least one"),
    ],
)
def test_a_bad_sweep_starts_no_work(sweep, message):
    with pytest.raises(InputError, match=message):
        spiked().replay("2016-09", sweep=sweep, executor=object())


def test_a_sweep_runs_on_a_local_dask_cluster(on_disk):
    pytest.importorskip("distributed")
    Path("study.py").write_text(f"""
from dask.distributed import Client, LocalCluster
from ledger import Ledger

if __name__ == "__main__":
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client, Ledger("ledger.db") as ledger:
        frame = ledger.replay("2016-09", sweep={ADDERS}, executor=client.get_executor())
    print({{row.variant: str(row.change) for row in frame.itertuples() if row.subject == "A"}})
""")
    done = subprocess.run([sys.executable, "study.py"], capture_output=True, text=True)
    assert done.stdout.strip() == str(GAINS), done.stderr
