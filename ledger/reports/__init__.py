"""Results as tables, trees, workbooks and HTML, and the files that an output must not replace."""
