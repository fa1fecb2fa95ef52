"""Small input files, and what an import makes of them."""

import zipfile
from contextlib import contextmanager
from pathlib import Path

import pytest
import xlsxwriter
import xlwt

from ledger import InputError, Ledger

HEADER = ["id", "resource", "source", "first_month", "last_month", "mw", "price"]
G1 = [1, "G1", "fca", "2016-06", "2017-05", 100, None]
G2 = [2, "G2", "fca", "2016-06", "2017-05", 50, None]


class Imported:
    def __init__(self, name, content=None, **options):
        if content is not None:
            Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        self.ledger = Ledger(":memory:")
        self.report = self.ledger.import_files(name, **options)
        self.said = "\n".join(self.report.notes)

    @property
    def source_notes(self):
        return [event.source_note for event in self.ledger._log.scan()]

    def column(self, table, name):
        """As text, in the order of the keys."""
        frame = self.ledger.facts(table)
        return [
            None if blank else str(own) for own, blank in zip(frame[name], frame[name].isna(), strict=True)
        ]


def refusal(name, content=None, **options):
    with pytest.raises(InputError) as refused:
        Imported(name, content, **options)
    return str(refused.value)


def filled(book, name, *rows):
    sheet = book.add_worksheet(name)
    for number, row in enumerate(rows):
        sheet.write_row(number, 0, row)
    return sheet


@contextmanager
def workbook(*rows, sheet="obligations"):
    with xlsxwriter.Workbook("book.xlsx") as book:
        yield book, filled(book, sheet, *rows)


@contextmanager
def old_workbook(*rows, sheet="obligations"):
    book = xlwt.Workbook()
    sheet = book.add_sheet(sheet, cell_overwrite_ok=True)
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(number, column, value)
    yield book, sheet
    book.save("book.xls")


def zipped(name, members):
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, content in members.items():
            archive.writestr(member, content)
    return name


def rewrite(member, old, new):
    with zipfile.ZipFile("book.xlsx") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members[member]
    return zipped("book.xlsx", members | {member: members[member].replace(old, new)})
