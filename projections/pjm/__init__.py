"""PJM's Reliability Pricing Model, a folder for each topic."""
