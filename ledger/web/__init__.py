"""Read-only audit pages, the same data as JSON, and a statement as one HTML file."""
