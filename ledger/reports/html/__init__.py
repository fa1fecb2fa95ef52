"""A statement as one HTML file, and the parts that the pages share with it."""
