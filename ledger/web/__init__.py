"""Read-only audit pages, and the same data as JSON."""
