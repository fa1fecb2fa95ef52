"""The monthly close: issuing, resettling, checking bills, posting and verifying."""
