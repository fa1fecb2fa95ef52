"""Version 0.3.0 called its ledgers format 0002, though they have the tables of format 0001."""

import pytest

from ledger import Ledger, LedgerError
from tests.forging import of_first_format, stored_format
from tests.market import add, table
from tests.postgresql import sql

RENT = table("month,zone,name,value", "2016-05,ROP,monthly_per,7")


@pytest.fixture
def hashes(db):
    before = of_first_format(db)
    sql(db, "UPDATE capledger_version SET version_num = '0002'")
    return before


def test_it_is_read_as_it_is_and_migrated_by_a_write(db, hashes):
    with Ledger(db) as ledger, Ledger(db) as already_open:
        assert (ledger.verify().ok, already_open.position) == (True, len(hashes))
        assert len(sql(db, "SELECT * FROM events")[0]) == 18
        assert add(ledger, reason="audit", published=RENT).changed == 1
        assert (stored_format(db), len(sql(db, "SELECT * FROM events")[0])) == ("0002", 20)
        assert already_open.verify(expect=hashes[-1]).faults == ()
        assert already_open.source_file(len(hashes) + 1) == RENT.encode()


def test_a_ledger_that_has_lost_its_attachments_is_not_taken_for_one(db, stored):
    sql(db, "DROP TABLE attachments")
    with Ledger(db) as ledger, pytest.raises(LedgerError, match="attachments"):
        ledger.verify()
