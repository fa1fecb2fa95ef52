"""OpenSSH's Ed25519 keys, its signatures (PROTOCOL.sshsig) and its lists of signers."""

import getpass
import os
import re
import sys
import textwrap
from base64 import b64decode, b64encode
from hashlib import sha512
from pathlib import Path

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from events.errors import InputError
from ledger.store.text_files import text_of

# A signature made for another purpose does not count here, nor ours there.
NAMESPACE = "capacity-ledger"
_KIND = "ssh-ed25519"
_BEGIN, _END = "-----BEGIN SSH SIGNATURE-----", "-----END SSH SIGNATURE-----"
_SIGNATURE_BYTES = 64
_MOST_FILE_BYTES = 2**20
_SIGNER = re.compile(r'(?:("[^"]*"|\S+)\s+(?:(\S+)\s+)??)??((?:ssh|ecdsa|sk)-\S+)\s+(AAAA\S+)(?:\s.*)?')


def _strings(*parts: bytes) -> bytes:
    return b"".join(len(part).to_bytes(4) + part for part in parts)


_PURPOSE = _strings(NAMESPACE.encode(), b"", b"sha512")


def _signed_bytes(message: str) -> bytes:
    return b"SSHSIG" + _PURPOSE + _strings(sha512(message.encode()).digest())


def _armoured(public_key: str, signature: bytes) -> str:
    key, own = b64decode(public_key.split()[1]), _strings(_KIND.encode(), signature)
    text = b64encode(b"SSHSIG" + (1).to_bytes(4) + _strings(key) + _PURPOSE + _strings(own)).decode()
    return "\n".join([_BEGIN, *textwrap.wrap(text, 70), _END, ""])


def _spelt(key: Ed25519PublicKey) -> str:
    return key.public_bytes(serialization.Encoding.OpenSSH, serialization.PublicFormat.OpenSSH).decode()


def _public_key(text: str) -> Ed25519PublicKey:
    key = serialization.load_ssh_public_key(text.encode())
    assert isinstance(key, Ed25519PublicKey)
    return key


def _text(option: str, path: Path) -> str:
    try:
        with path.expanduser().open("rb") as file:
            return text_of(file.read(_MOST_FILE_BYTES), "replace")
    except OSError as error:
        raise InputError(f"{option}: cannot read {path}: {error.strerror}.") from None


class SigningKey:
    def __init__(self, path: Path) -> None:
        content = _text("--sign", path).encode()
        expected = f"--sign: expected an OpenSSH Ed25519 private key in {path}"
        if content.startswith(b"ssh-"):
            raise InputError(f"{expected}, but that is the public one. Name the file without .pub.")
        try:
            key = _private_key(path, content)
        except (ValueError, UnsupportedAlgorithm):
            key = None
        if not isinstance(key, Ed25519PrivateKey):
            raise InputError(f"{expected}. `ssh-keygen -t ed25519` makes one.")
        self._key, self.public_key = key, _spelt(key.public_key())

    def sign(self, message: str) -> str:
        return _armoured(self.public_key, self._key.sign(_signed_bytes(message)))


def _private_key(path: Path, content: bytes) -> object:
    try:
        return serialization.load_ssh_private_key(content, None)
    except (TypeError, ValueError) as error:
        # Which of the two it raises depends on the library's version.
        if "password" not in str(error).lower():
            raise ValueError from None
    passphrase = os.environ.get("CAPLEDGER_PASSPHRASE")
    if not passphrase and sys.stdin and sys.stdin.isatty():
        passphrase = getpass.getpass(f"Passphrase for {path}: ")
    if not passphrase:
        raise InputError(
            f"--sign: {path} needs its passphrase. Without a terminal, set CAPLEDGER_PASSPHRASE."
        )
    try:
        return serialization.load_ssh_private_key(content, passphrase.encode())
    except ValueError:
        raise InputError(f"--sign: that is not the passphrase of {path}.") from None


def is_signed(public_key: str, message: str, signature: str) -> bool:
    try:
        raw = b64decode(signature.removeprefix(_BEGIN).partition(_END)[0])[-_SIGNATURE_BYTES:]
        _public_key(public_key).verify(raw, _signed_bytes(message))
    except (InvalidSignature, ValueError):
        return False
    return signature == _armoured(public_key, raw)


def trusted_signers(path: Path) -> dict[str, str]:
    """Each key's holder, from lines of OpenSSH's allowed_signers or of .pub files."""
    text = _text("--signers", path)
    holders: dict[str, str] = {}
    problems = []
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if line and not line.startswith("#"):
            try:
                holders = _signer_in(line) | holders
            except ValueError as error:
                problems.append(f"line {number}: {error}")
    if problems or not holders:
        raise InputError(
            f"--signers: expected public {_KIND} keys in {path}, one on each line.", problems[:5]
        )
    return holders


def _signer_in(line: str) -> dict[str, str]:
    if not (match := _SIGNER.fullmatch(line)):
        raise ValueError(f"expected NAME {_KIND} KEY, or the line of a .pub file")
    name, options, kind, data = match.groups()
    purposes = re.fullmatch(r'namespaces="([^"*?!]*)"', options or "")
    if kind != _KIND or (purposes and NAMESPACE not in purposes[1].split(",")):
        return {}
    # An expiry that was passed over would trust a key for too long.
    if (options and not purposes) or re.search("=|cert-authority", name or ""):
        raise ValueError("expected no option but namespaces, without wildcards")
    try:
        key = _spelt(_public_key(f"{kind} {data}"))
    except ValueError:
        raise ValueError("the key is damaged") from None
    return {key: name or key}
