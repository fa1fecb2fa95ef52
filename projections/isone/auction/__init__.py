"""New England's Forward Capacity Auction (III.13.2), and the Alternative Price Rule."""
