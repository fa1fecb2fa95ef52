"""Exports, and the offers and deliveries of imports (III.13.7.2.2.A, III.13.7.2.7.2)."""
