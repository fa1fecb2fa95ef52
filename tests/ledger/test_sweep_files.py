"""A sweep of rule files. PER costs A 100 × 0.76 ÷ 12 × 1000 = 6,333.33; $250 more strike saves a quarter."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from ledger import InputError
from tests.market import spiked

pytestmark = pytest.mark.filterwarnings("ignore:.*cannot follow revised rules")


def test_each_rule_file_is_a_variant():
    Path("mine.toml").write_text("per.strike_adder = 250")
    with ThreadPoolExecutor(1) as executor:
        frame = spiked().replay("2016-09", sweep=["no-per", Path("mine.toml")], executor=executor)
    gains = {row.variant: str(row.change) for row in frame.itertuples() if row.subject == "A"}
    assert gains == {"no-per": "6333.33", "mine.toml": "1583.33"}


@pytest.mark.parametrize(
    ("sweep", "message"),
    [("no-per", "a list of mappings"), ([5], "a mapping or a rule file"), (["nope"], "the rule file nope")],
)
def test_what_is_no_sweep(sweep, message):
    with pytest.raises(InputError, match=message):
        spiked().replay("2016-09", sweep=sweep)
