"""What stands for a line's zone where there is none to name, so that sums by zone leave no line out."""

# The line is the whole market's, as the rounding is.
NO_ZONE = "(market)"
# The facts do not tell, as for a resource of which a portfolio holds only a trade.
UNKNOWN_ZONE = "(unknown)"
