"""The Base Residual Auction."""
