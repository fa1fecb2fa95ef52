"""Daily credits to resources, and to the holders of rights."""
