"""A small, made-up market, for the demo. Nothing in it is real."""
