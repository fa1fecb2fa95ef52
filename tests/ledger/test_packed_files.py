"""Archives and Parquet."""

import gzip
from datetime import date
from pathlib import Path

import pytest
from arro3.core import Array, DataType, Table
from arro3.io import write_parquet

from ledger.intake.readers import archives
from tests.market import table
from tests.sheets import G2, HEADER, Imported, refusal, workbook, zipped

CSV = table("id,resource,source,first_month,last_month,mw", "1,G1,fca,2016-06,2017-05,100")


def test_gz():
    packed = gzip.compress(CSV.encode())
    assert Imported("obligations.csv.gz", packed).column("obligations", "mw") == ["100"]
    assert "obligations.csv.gz: expected a workbook or an archive" in refusal(
        "obligations.csv.gz", packed[:-9]
    )


def test_a_zip_is_read_as_the_folder_that_was_packed():
    with workbook(HEADER, G2):
        pass
    members = {"a/obligations.csv": CSV, "a/z.xlsx": Path("book.xlsx").read_bytes(), "a/readme.txt": "Hi"}
    read = Imported(zipped("all.zip", members | {"a/old/obligations.csv": "x", "__MACOSX/a/._z.xlsx": "x"}))
    assert read.column("obligations", "mw") == ["100", "50"]
    assert "so skipped: a/old/obligations.csv, a/readme.txt" in read.said
    assert "all.zip/x.csv, row 2, column mw" in refusal(zipped("all.zip", {"x.csv": CSV.replace("100", "?")}))


def test_a_zip_beside_tables_is_not_read_unasked():
    Path("in").mkdir()
    zipped("in/backup.zip", {"obligations.csv": CSV.replace("100", "90")})
    assert Imported("in").column("obligations", "mw") == ["90"]
    Path("in/obligations.csv").write_text(CSV)
    read = Imported("in")
    assert read.column("obligations", "mw") == ["100"]
    assert "backup.zip" in read.said


def test_nothing_unpacks_beyond_the_limits(monkeypatch):
    monkeypatch.setattr(archives, "MOST_FILE_BYTES", 1000)
    monkeypatch.setattr(archives, "MOST_UNPACKED_BYTES", 2000)
    assert "more than 1,000 bytes" in refusal("lmps.csv.gz", gzip.compress(bytes(1001)))
    assert "more than 1,000 bytes" in refusal(zipped("a.zip", {"lmps.csv": bytes(1001)}))
    nested = {f"{n}.csv.gz": gzip.compress(b"\n" * 900) for n in range(3)}
    assert "more than 2,000 bytes" in refusal(zipped("a.zip", nested))
    assert "within another" in refusal(zipped("b.zip", {"lmps.zip": Path("a.zip").read_bytes()}))


@pytest.fixture
def parquet():
    days = Array([date(2016, 6, 3).toordinal() - date(1970, 1, 1).toordinal()], DataType.int32())
    columns = {
        "date": days.cast(DataType.date32()),
        "fuel": Array(["gas"], DataType.string()),
        "price": Array([19.74], DataType.float32()),
        "__index_level_0__": Array([7], DataType.int64()),
    }
    write_parquet(Table.from_pydict(columns), "quotes.parquet")
    return Path("quotes.parquet").read_bytes()


def test_parquet(parquet):
    read = Imported("quotes.parquet")
    assert [read.column("fuel_prices", name) for name in ("date", "price")] == [["2016-06-03"], ["19.74"]]
    assert "expected a Parquet file, but it is damaged" in refusal("quotes.parquet", parquet[:-20])


def test_a_parquet_file_that_makes_its_library_abort(capfd):
    damaged = Path(__file__).resolve().parents[1] / "fixtures/negative_offset.parquet"
    assert "negative_offset.parquet: expected a Parquet file, but it is damaged" in refusal(damaged)
    assert capfd.readouterr().err == ""
