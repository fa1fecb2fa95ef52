"""ISO New England's Forward Capacity Market. A period is a Capacity Commitment Period."""
