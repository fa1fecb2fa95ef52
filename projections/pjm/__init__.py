"""PJM's Reliability Pricing Model, a module for each topic."""
