"""Files and DataFrames to facts. A reader checks everything and writes nothing."""
