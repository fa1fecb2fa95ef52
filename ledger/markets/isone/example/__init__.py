"""A seeded, made-up market, for the demo and the benchmarks. Nothing in it is real."""

from functools import partial
from typing import Any

from ledger.markets.examples import Example
from ledger.markets.isone.example.files import market_files
from ledger.markets.isone.example.shape import Shape
from ledger.markets.isone.example.walk_through import walk_through


def example(**sizes: Any) -> Example:
    """`sizes` are those of a `Shape`."""
    shape = Shape(**sizes)
    size = f"{shape.resources:,} resources and {shape.load_servers:,} load servers"
    return Example(size, market_files(shape), partial(walk_through, shape))
