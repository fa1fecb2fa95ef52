"""A seeded, made-up market, for the demo and the benchmarks. Nothing in it is real."""
