"""The accounts that the journal posts to: the defaults, and a user's file of others."""

import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from events.errors import InputError, expected_among, first_few
from ledger.store.text_files import text_of
from projections.core.market import Market
from projections.core.statement import ROUNDING, UNDISTRIBUTED

# It stands for every code that its table does not list.
OTHER = "other"
_KEYS = ("counter", "codes", "subjects")


class Account(NamedTuple):
    """One for sums that are paid to the participant and one for those charged, which may be the same."""

    paid: str
    charged: str

    def of(self, amount: Decimal) -> str:
        return self.paid if amount > 0 else self.charged


@dataclass(frozen=True)
class Accounts:
    # None for the defaults.
    file: str | None = None
    counter: Account | None = None
    by_code: Mapping[str, Account] = field(default_factory=dict)
    by_subject: Mapping[str, Mapping[str, Account]] = field(default_factory=dict)

    def given_for(self, code: str, subject: str) -> Account | None:
        tables = self.by_subject.get(subject, {}), self.by_code
        return next((table[key] for table in tables for key in (code, OTHER) if key in table), None)

    def for_line(self, code: str, subject: str) -> Account:
        return self.given_for(code, subject) or Account(
            f"Capacity revenue:{code}", f"Capacity expense:{code}"
        )

    def for_net(self, market: Market) -> Account:
        default = f"Due from or to {market.title}"
        return self.counter or Account(default, default)


def read_accounts(path: Path, market: Market) -> Accounts:
    reader = _Reader({*market.codes, ROUNDING, UNDISTRIBUTED, OTHER})
    document = reader.table("", _document(path), _KEYS)
    subjects = reader.table("subjects", document.get("subjects", {}))
    accounts = Accounts(
        path.name,
        reader.account("counter", document["counter"]) if "counter" in document else None,
        reader.by_code("codes", document.get("codes", {})),
        {subject: reader.by_code(f"subjects.{subject}", given) for subject, given in subjects.items()},
    )
    if reader.problems:
        raise InputError(f"The accounts of {path.name} cannot be used:", first_few(reader.problems))
    return accounts


def _document(path: Path) -> object:
    try:
        return tomllib.loads(text_of(path.read_bytes()))
    except OSError as error:
        raise InputError(f"Cannot read the accounts file {path}: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise InputError(f"Cannot read the accounts file {path}: expected text. Save it as UTF-8.") from None
    except ValueError as error:
        raise InputError(
            f'{path.name} is not valid TOML: {error}. A line looks like this: counter = "1200"'
        ) from None


class _Reader:
    """It goes on after a problem, so that one message lists them all."""

    def __init__(self, codes: Collection[str]) -> None:
        self._codes = codes
        self.problems: list[str] = []

    def table(self, where: str, given: object, keys: Collection[str] | None = None) -> dict[str, object]:
        if not isinstance(given, dict):
            self.problems.append(f"{where}: expected a table, under the heading [{where}].")
            return {}
        for key in given:
            if keys is not None and key not in keys:
                self.problems.append(f"{where}.{key}".lstrip(".") + f": {self._unknown(where, key, keys)}")
        return {key: value for key, value in given.items() if keys is None or key in keys}

    def _unknown(self, where: str, key: str, keys: Collection[str]) -> str:
        if key == "counter":
            return "put it at the top of the file, above the first heading."
        if not where and key in self._codes:
            return "put it under the heading [codes]."
        return f"there is no such {'code' if keys is self._codes else 'key'}. {expected_among(key, keys)}"

    def by_code(self, where: str, given: object) -> dict[str, Account]:
        table = self.table(where, given, self._codes)
        return {code: self.account(f"{where}.{code}", own) for code, own in table.items()}

    def account(self, where: str, given: object) -> Account:
        if not isinstance(given, dict):
            name = self._name(where, given)
            return Account(name, name)
        if given.keys() != set(Account._fields):
            self.problems.append(
                f"{where}: expected paid and charged; found {', '.join(given) or 'neither'}."
            )
            return Account("", "")
        return Account._make(self._name(f"{where}.{side}", given[side]) for side in Account._fields)

    def _name(self, where: str, given: object) -> str:
        # Unquoted, 4010.10 would lose its last digit, and 4010-01-02 is a date.
        name = str(given).strip() if isinstance(given, str) or type(given) is int else ""
        if not name or not name.isprintable():
            self.problems.append(
                f'{where}: expected an account in quotes and on one line, such as "4010.10".'
            )
        return name
