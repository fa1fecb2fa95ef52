"""One CSV into SQLite, with no checks."""

import sqlite3
import sys
from pathlib import Path

import pandas as pd

with sqlite3.connect(Path(sys.argv[2]) / "rows.db") as database:
    pd.read_csv(sys.argv[1]).to_sql("rows", database, index=False)
