"""Who wrote an event and when; signing and approving versions. All keys are made up as the tests run."""

import json
import os
import pwd
import shutil
import subprocess
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from cryptography.hazmat.primitives import serialization as forms
from cryptography.hazmat.primitives.asymmetric import ec, ed25519
from sqlalchemy import Engine, event

from ledger import Ledger
from ledger.store import stamps, whole_files
from tests import forging
from tests.market import OBLIGATIONS, add, table

JUNE = "2016-06"


def key_file(name, key=None, protection=None):
    """Gives the public key."""
    key, protection = key or ed25519.Ed25519PrivateKey.generate(), protection or forms.NoEncryption()
    Path(name).write_bytes(key.private_bytes(forms.Encoding.PEM, forms.PrivateFormat.OpenSSH, protection))
    return key.public_key().public_bytes(forms.Encoding.OpenSSH, forms.PublicFormat.OpenSSH).decode()


@pytest.fixture
def keys(imported):
    public = {name: key_file(name) for name in ("issuer", "first", "second", "stranger")}
    Path("signers").write_text("".join(f"{name} {public[name]}\n" for name in ("issuer", "first", "second")))
    return public


def versions(run, *key):
    return json.loads(run("log", "statements", *key, "--format", "json").out)


def state(run):
    return json.loads(run("status", JUNE, "--format", "json").out)[0]["state"]


def correct(mw):
    with Ledger() as ledger:
        add(ledger, reason="audit", obligations=table(OBLIGATIONS, f"1,A,fca,2012-06,2020-05,{mw}"))


def test_an_event_names_the_login_and_role_whatever_the_user_calls_itself(db, run, inputs, monkeypatch):
    for name in ("CAPLEDGER_USER", "USER", "LOGNAME"):
        monkeypatch.setenv(name, "auditor")
    run("import", inputs)
    for listing in (("log",), ("log", "zones")):
        own = json.loads(run(*listing, "--format", "json").out)[0]
        assert (own["recorded_by"], own["login"], own["db_role"]) == (
            "auditor",
            pwd.getpwuid(os.getuid()).pw_name,
            None if "sqlite" in db else "analyst",
        )


def test_a_version_is_final_once_enough_others_have_approved(db, run, keys):
    run("setup", "--approvals", 2)
    assert "not final" in run("issue", JUNE, "--sign", "issuer").out
    assert "someone else must approve" in run("approve", JUNE, "--sign", "issuer", status=2).err
    for _ in range(2):
        assert "Approvals: 1 of 2" in run("approve", JUNE, "--sign", "first").out
    page = "statement", JUNE, "--participant", "BAY", "--output", "page.html"
    assert (state(run), "not final. Approvals: 1 of 2" in run(*page).err) == ("awaiting approval", True)
    assert "awaits approval" in Path("page.html").read_text()
    assert (
        "signed by 2 of the trusted signers, and needs 3"
        in run("verify", "--signers", "signers", status=1).out
    )
    assert "It is final" in run("approve", JUNE, "--sign", "second").out
    assert (state(run), run("statement", JUNE).err) == ("issued", "")
    (listed,) = versions(run)
    assert (listed["final"], listed["approvals"], listed["signed_by"].count("SHA256:")) == ("yes", 2, 3)
    run("export", "backup.jsonl")
    run("restore", "backup.jsonl", "--db", "copy.db")
    assert "has its trusted signatures" in run("verify", "--signers", "signers", "--db", "copy.db").out


def test_a_stranger_s_key_or_a_second_key_of_the_issuer_is_no_trusted_approval(run, keys):
    run("setup", "--approvals", 1)
    run("issue", JUNE, "--sign", "issuer")
    run("approve", JUNE, "--sign", "stranger")
    run("verify")
    run("verify", "--signers", "signers", status=1)
    Path("signers").write_text(f"issuer {keys['issuer']}\nissuer {keys['stranger']}\n")
    assert "signed by 1 of" in run("verify", "--signers", "signers", status=1).out


def test_an_unsigned_version_fails_until_its_issuer_signs_it(run, keys):
    run("issue", JUNE)
    assert "signed by 0 of" in run("verify", "--signers", "signers", status=1).out
    assert "Nothing changed" in run("issue", JUNE, "--sign", "issuer").out
    run("verify", "--signers", "signers")
    assert len(versions(run)) == 1


def test_an_issuer_who_did_not_sign_cannot_approve(run, keys, monkeypatch):
    run("setup", "--approvals", 1)
    run("issue", JUNE)
    assert "You issued" in run("approve", JUNE, "--sign", "first", status=2).err
    monkeypatch.setattr("ledger.closing.signing.login", lambda: "another")
    assert "It is final" in run("approve", JUNE, "--sign", "first").out


def test_a_version_needs_what_was_asked_when_it_was_issued_and_a_replaced_one_no_approval(run, keys):
    run("issue", JUNE, "--sign", "issuer")
    run("setup", "--approvals", 1)
    for mw in (90, 80):
        correct(mw)
        run("issue", JUNE, "--sign", "issuer")
    run("setup", "--approvals", 0)
    assert [own["final"] for own in versions(run, f"month={JUNE}")] == ["yes", "no", "no"]
    assert versions(run, "month=2016-07") == []
    correct(70)
    assert "The facts have changed" in run("approve", JUNE, "--sign", "first").err
    assert "lowered the approvals" in run("verify", "--signers", "signers").out
    run("setup", "--approvals", -1, status=2)


def test_a_signature_holds_for_one_version_of_one_log(db, run, keys):
    run("issue", JUNE, "--sign", "issuer")
    signature = forging.last_event(db)
    forging.next_version(db)
    key = json.dumps([*json.loads(signature.key)[:2], 2, keys["issuer"]], separators=(",", ":"))
    position = forging.append(db, signature, {"version": 2}, key=key)
    assert f"position {position}: it is not a true signature" in run("verify", status=1).out
    assert [bool(own["signed_by"]) for own in versions(run)] == [True, False]


def test_a_forged_signature_approves_nothing_and_a_forged_version_is_not_signed(run, keys, tmp_path):
    db = f"sqlite:///{tmp_path}/ledger.db"
    run("setup", "--approvals", 1)
    run("issue", JUNE, "--sign", "issuer")
    signature = forging.last_event(db)
    message = json.loads(signature.body)["message"].replace("issue", "approve")
    forged = {"act": "approve", "public_key": keys["first"], "message": message}
    forging.append(db, signature, forged, key=signature.key.replace(keys["issuer"], keys["first"]))
    assert (state(run), "not a true signature" in run("verify", status=1).out) == ("awaiting approval", True)
    forging.next_version(db, {"lines": forging.lines_with(db, "999999.00")}, login="forger")
    assert "fails its checks" in run("approve", JUNE, "--sign", "second", status=2).err


@pytest.mark.skipif(not shutil.which("ssh-keygen"), reason="OpenSSH is not installed")
def test_openssh_checks_a_signature_without_this_program(run, imported):
    def keygen(*arguments, **options):
        return subprocess.run(["ssh-keygen", *arguments], capture_output=True, text=True, **options)

    keygen("-t", "ed25519", "-N", "", "-f", "own", check=True)
    run("issue", JUNE, "--sign", "own")
    run("verify", "--signers", "own.pub")
    *_, version, signed = map(json.loads, run("export").out.splitlines())
    body = json.loads(signed["body"])
    assert version["hash"] in body["message"]
    Path("own.sig").write_text(body["signature"])
    Path("signers").write_text(f"issuer {Path('own.pub').read_text()}")
    check = "-Y", "verify", "-f", "signers", "-I", "issuer", "-n", "capacity-ledger", "-s", "own.sig"
    assert [keygen(*check, input=body["message"] + more).returncode == 0 for more in ("", " ")] == [
        True,
        False,
    ]
    assert versions(run)[0]["signed_by"] in keygen("-l", "-f", "own.pub").stdout


def test_a_key_that_cannot_sign_issues_nothing(run, keys, monkeypatch):
    Path("issuer.pub").write_text(keys["issuer"])
    key_file("ecdsa", ec.generate_private_key(ec.SECP256R1()))
    key_file(
        "locked", protection=forms.PrivateFormat.OpenSSH.encryption_builder().kdf_rounds(1).build(b"made up")
    )
    expected = {
        "absent": "cannot read",
        "issuer.pub": "the public one",
        "ecdsa": "expected an OpenSSH Ed25519",
        "ledger.db": "expected an OpenSSH Ed25519",
        "locked": "needs its passphrase",
    }
    for name, words in expected.items():
        assert words in run("issue", JUNE, "--sign", name, status=2).err
    monkeypatch.setenv("CAPLEDGER_PASSPHRASE", "wrong")
    assert "not the passphrase" in run("issue", JUNE, "--sign", "locked", status=2).err
    assert versions(run) == []
    monkeypatch.setenv("CAPLEDGER_PASSPHRASE", "made up")
    run("issue", JUNE, "--sign", "locked")


def test_the_signers_are_read_as_openssh_lists_them(run, keys):
    run("issue", JUNE, "--sign", "issuer")
    statuses = {
        "{} a comment": 0,
        '# ours\r\n\r\nissuer namespaces="git,capacity-ledger" {}\r\nold ssh-rsa AAAAB3': 0,
        'issuer namespaces="git" {}\nfirst ' + keys["first"]: 1,
        'issuer valid-before="20200101" {}': 2,
        "issuer cert-authority {}": 2,
        "cert-authority {}": 2,
        "issuer ssh-ed25519 AAAAC3": 2,
        "": 2,
    }
    for text, status in statuses.items():
        Path("signers").write_text(text.format(keys["issuer"]), "utf-16")
        run("verify", "--signers", "signers", status=status)


@pytest.fixture
def clock(monkeypatch):
    """Sets the writer's clock forward by some days, and gives its date."""

    def set_forward(days):
        moment = datetime.now(UTC) + timedelta(days)
        monkeypatch.setattr(stamps, "datetime", type("Clock", (datetime,), {"now": lambda zone: moment}))
        return moment.astimezone().date().isoformat()

    return set_forward


def test_a_wild_clock_writes_nothing_until_its_date_is_confirmed(db, run, imported, clock, monkeypatch):
    for days, words in ((3653, "more than 3 years after"), (-2, "more than a day before")):
        clock(days)
        assert words in run("issue", JUNE, status=2).err
    for days in (-0.5, 0):
        clock(days)
        correct(90 + days)
    assert "Note" not in run("verify").out

    monkeypatch.setenv("CAPLEDGER_TODAY", clock(3653))
    correct(80)
    assert "in the future" in run("verify").out
    today = clock(0)
    run("issue", JUNE, status=2)
    monkeypatch.setenv("CAPLEDGER_TODAY", today)
    run("issue", JUNE)
    monkeypatch.delenv("CAPLEDGER_TODAY")
    correct(70)
    # Later events have the right time again, so a time finds them: 70 MW at $3.
    tomorrow = (datetime.now(UTC) + timedelta(1)).date()
    assert "A,210000.00" in run("settle", JUNE, "--as-of", tomorrow, "--format", "csv").out
    assert run("verify").out.count("The clock jumped at position") == 2


def test_a_new_ledger_a_commit_and_an_export_each_sync_their_folder(run, inputs, monkeypatch):
    synced, levels, real = [], set(), os.fsync

    def at_commit(connection):
        levels.add(connection.connection.execute("PRAGMA synchronous").fetchone()[0])

    monkeypatch.setattr(whole_files.os, "fsync", lambda own: synced.append(os.fstat(own).st_ino) or real(own))
    event.listen(Engine, "commit", at_commit)
    try:
        run("import", inputs)
    finally:
        event.remove(Engine, "commit", at_commit)
    # At level 3, EXTRA, SQLite syncs the folder once it has deleted the journal.
    assert (synced, levels) == ([Path().stat().st_ino], {3})
    run("export", "backup.jsonl")
    assert synced[1:] == [Path("backup.jsonl").stat().st_ino, Path().stat().st_ino]
