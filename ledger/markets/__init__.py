"""What each market adds to the ledger: its file formats, pages and example."""
