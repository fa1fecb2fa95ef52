"""Windows' paths, as pure logic, and text files as PowerShell and Notepad save them."""

import codecs
import io
import sqlite3
import sys
from contextlib import closing
from pathlib import Path, PureWindowsPath
from urllib.parse import unquote, urlsplit

import pytest
from cryptography.hazmat.primitives import serialization as forms
from cryptography.hazmat.primitives.asymmetric import ed25519

from ledger import InputError, Ledger
from ledger.closing.ssh_keys import SigningKey, trusted_signers
from ledger.intake.bills.maps import read_map
from ledger.store import address, text_files
from tests.forging import FIXTURES

PATHS = [
    r"\\server\share\ledger.db",
    "//server/share/ledger.db",
    r"\\?\UNC\server\share\ledger.db",
    r"\\?\C:\Books\ledger.db",
    "//?/C:/Books/ledger.db",
    r"\\server@SSL\c$\100% Énergie #2\ledger.db",
    r"C:\Books\ledger.db",
    "c:/Books/ledger.db",
    "C://Books/ledger.db",
]
FORMS = {
    "crlf": (b"", "utf-8"),
    "marked utf-8": (codecs.BOM_UTF8, "utf-8"),
    "utf-16": (codecs.BOM_UTF16_LE, "utf-16-le"),
    "big-endian": (codecs.BOM_UTF16_BE, "utf-16-be"),
    "unmarked utf-16": (b"", "utf-16-le"),
    "utf-32": (codecs.BOM_UTF32_LE, "utf-32-le"),
}
EXPORT = (FIXTURES / "ledger-0001.jsonl").read_text()


def saved(text, form="utf-16"):
    mark, encoding = FORMS[form]
    return mark + text.replace("\n", "\r\n").encode(encoding)


def file(name, text, form="utf-16"):
    Path(name).write_bytes(saved(text, form))
    return Path(name)


class Pipe(io.BytesIO):
    def seek(self, *_):
        raise io.UnsupportedOperation


@pytest.mark.parametrize("given", PATHS)
def test_a_windows_path_is_a_path_alone_or_in_a_url(given, monkeypatch):
    # Resolving it would look for the share.
    monkeypatch.setattr(address, "_sqlite", str)
    assert address.parse_address(given) == address.parse_address(f"sqlite:///{given}") == given


@pytest.mark.parametrize("given", PATHS)
def test_its_uri_has_no_host_and_spells_the_path_exactly(given):
    uri = urlsplit(address.existing_file_uri(path := PureWindowsPath(given)))
    assert (uri.netloc, unquote(uri.path), uri.query) == ("", str(path), "mode=rw")


@pytest.mark.skipif(sys.platform == "win32", reason="Only elsewhere is such a path a local file's name")
@pytest.mark.parametrize("given", PATHS)
def test_sqlite_opens_that_very_name_and_never_creates_it(given):
    uri = address.existing_file_uri(path := PureWindowsPath(given))
    with pytest.raises(sqlite3.OperationalError, match="unable to open"):
        sqlite3.connect(uri, uri=True)
    Path(str(path)).touch()
    with closing(sqlite3.connect(uri, uri=True)) as opened:
        assert Path(opened.execute("PRAGMA database_list").fetchone()[2]).name == str(path)


def test_a_server_in_a_sqlite_url_is_not_dropped_in_silence():
    with pytest.raises(InputError, match="takes no host"):
        address.parse_address("sqlite://server/share/ledger.db")


@pytest.mark.parametrize("form", FORMS)
def test_an_export_restores_from_a_file_or_a_pipe(run, monkeypatch, form):
    monkeypatch.setattr(text_files, "_PIECE_BYTES", 333)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(Pipe(saved(EXPORT, form))))
    for db, source in (("file.db", file("backup.jsonl", EXPORT, form)), ("pipe.db", "-")):
        run("restore", source, "--db", db)
        assert run("export", "--db", db).out.splitlines()[1:] == EXPORT.splitlines()[1:]


def test_a_second_mark_is_no_damage():
    with Ledger(":memory:") as ledger:
        assert ledger.restore(Pipe(codecs.BOM_UTF8 + saved(EXPORT, "marked utf-8"))) in EXPORT


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (saved(EXPORT)[:-101], "damaged or cut off"),
        (saved(EXPORT).replace("new".encode("utf-16-le"), b"n\0\0\xd8w\0", 1), "line 2, position 1"),
        (EXPORT.encode().replace(b"new", b"n\xffw", 1), "line 2, position 1"),
        (codecs.BOM_UTF16_LE, "expected the heading"),
    ],
    ids=["half a character", "not utf-16", "not utf-8", "empty"],
)
def test_a_damaged_one_restores_nothing(run, content, problem):
    Path("backup.jsonl").write_bytes(content)
    assert problem in run("restore", "backup.jsonl", status=2).err
    assert not Path("ledger.db").exists()


def test_another_ledger_s_export_is_not_overwritten_in_any_encoding(run, imported):
    backup = file("backup.jsonl", EXPORT)
    assert "events that this ledger lacks" in run("export", backup, status=2).err
    assert backup.read_bytes() == saved(EXPORT)


@pytest.mark.parametrize("form", FORMS)
def test_a_rule_file_and_a_map_are_read(run, form):
    rules = file("mine.toml", '# Révisé\n"per.strike_adder" = 123\n', form)
    assert "per.strike_adder,123," in run("rules", "--rules", rules, "--format", "csv").out
    own = file("map.toml", 'subject = "Unité"\n[lines]\nfca_payment = "Credit"\n', form)
    assert read_map(own).map.subject == "Unité"


@pytest.mark.parametrize("form", FORMS)
def test_a_key_and_its_signers_are_read(form):
    private = ed25519.Ed25519PrivateKey.generate()
    text = private.private_bytes(forms.Encoding.PEM, forms.PrivateFormat.OpenSSH, forms.NoEncryption())
    public = SigningKey(file("key", text.decode(), form)).public_key
    assert trusted_signers(file("signers", f"Zoé {public}\n", form)) == {public: "Zoé"}
