"""The append-only, hash-chained log in its database."""
