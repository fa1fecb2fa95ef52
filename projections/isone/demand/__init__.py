"""On-peak, seasonal peak, real-time and emergency generation resources (III.13.7.1.5, III.13.7.2.5)."""
