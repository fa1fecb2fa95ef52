"""Has LibreOffice compute workbooks from their inputs alone."""

import csv
import io
import os
import re
import shutil
import subprocess
import zipfile
from typing import NamedTuple

import pytest
from python_calamine import CalamineWorkbook

_SHEET = "xl/worksheets/sheet1.xml"
# UTF-8 with commas, and each number in full rather than as shown.
_CSV = "csv:Text - txt - csv (StarCalc):44,34,76,1,,1033,false,false,false"


class Row(NamedTuple):
    name: str
    about: str
    value: str
    unit: str
    words: str
    section: str
    ledger: str
    check: str
    note: str


def saved_rows(content):
    """The first sheet, as a viewer that does not recalculate shows it."""
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0)
    return [Row(*cells) for cells in sheet.to_python()]


def _edited(content, edit):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(out, "w") as new:
        for name in old.namelist():
            new.writestr(name, edit(old.read(name).decode()) if name == _SHEET else old.read(name))
    return out.getvalue()


def typed_in(content, name, about, value):
    """With another value in the one constant cell of that name that is about this."""
    rows = enumerate(saved_rows(content), 1)
    numbers = "|".join(str(n) for n, row in rows if row.name == name and about in row.about)
    held = f' t="inlineStr"><is><t>{value}</t></is>' if isinstance(value, str) else f"><v>{value}</v>"

    def edit(xml):
        changed, count = re.subn(rf'(<c r="C(?:{numbers})" s="\d+")><v>[^<]*</v>', rf"\1{held}", xml)
        assert count == 1, (name, about, count)
        return changed

    return _edited(content, edit)


def _without_results(xml):
    bare, count = re.subn(r"</f><v>[^<]*</v>", "</f>", xml)
    assert count == xml.count("</f>") > 0
    return bare


def recalculated(books, folder):
    """Each one's first sheet. Starting LibreOffice is slow, so give it all at once."""
    if shutil.which("soffice") is None:
        if os.environ.get("CI"):
            pytest.fail("CI needs LibreOffice Calc")
        pytest.skip("LibreOffice Calc is not installed")
    paths = {name: folder / f"{number}.xlsx" for number, name in enumerate(books)}
    for name, path in paths.items():
        path.write_bytes(_edited(books[name], _without_results))
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", _CSV, "--outdir", folder, *paths.values()]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    texts = {name: path.with_suffix(".csv").read_text("utf-8") for name, path in paths.items()}
    return {name: [Row(*cells) for cells in csv.reader(io.StringIO(text))] for name, text in texts.items()}
