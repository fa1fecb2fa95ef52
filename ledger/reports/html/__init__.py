"""A statement as one HTML file, and the parts and charts that the pages share with it."""
