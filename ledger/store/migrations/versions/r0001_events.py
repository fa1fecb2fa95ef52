"""The baseline. Every ledger starts here, from `ledger.store.first_format`, so nothing upgrades to it."""

revision = "0001"
down_revision = None
