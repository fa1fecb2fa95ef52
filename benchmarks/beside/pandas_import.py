"""The SMD files' real-time prices and loads into SQLite, with no checks."""

import sqlite3
import sys
from pathlib import Path

import pandas as pd

COLUMNS = {
    "Date": "date",
    "Hour": "hour",
    "Hr_End": "hour",
    "RT_LMP": "price",
    "DEMAND": "mw",
    "RT_Demand": "mw",
}

with sqlite3.connect(Path(sys.argv[2]) / "smd.db") as database:
    for file in sorted(Path(sys.argv[1]).glob("*.csv")):
        frame = pd.read_csv(file, usecols=lambda name: name in COLUMNS).rename(columns=COLUMNS)
        frame["location"] = file.stem.rpartition("_")[2]
        frame.to_sql("smd", database, if_exists="append", index=False)
