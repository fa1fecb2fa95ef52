"""From files to events: reading them, comparing them with the log, and withdrawing them."""
