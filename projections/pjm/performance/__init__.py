"""Non-Performance Charges and Bonus Performance Credits (Manual 18, 8.4A)."""
