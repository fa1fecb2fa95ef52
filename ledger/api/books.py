"""The method that takes issued versions to a participant's books."""

from pathlib import Path

from ledger.api.arguments import AsOf, position_at
from ledger.api.base import FilePath, LedgerBase, Table


class Books(LedgerBase[Table]):
    def journal(
        self,
        month: str,
        *,
        participant: str | None = None,
        version: int | None = None,
        accounts: FilePath | None = None,
        as_of: AsOf = None,
    ) -> Table:
        """A final version, the latest by default, as a balanced entry: date, entry, account, debit, credit
        and memo. A later version posts only its differences. `accounts` is a TOML file."""
        from ledger.closing.accounts import Accounts, read_accounts
        from ledger.closing.journal import journal

        position = position_at(self._log, as_of)
        found = self._version(month, version, position)
        chart = Accounts() if accounts is None else read_accounts(Path(accounts), self._market)
        return self._table(journal(self._log, position, found, participant, chart))
