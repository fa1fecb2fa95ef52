"""The operators' settlement reports: their sections, the maps that read them, and keeping them."""
