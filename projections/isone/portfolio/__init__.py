"""One participant's view, and the zone-wide figures that stand in for the rest of the market."""
