"""The monthly close: issuing, resettling, reconciling and verifying."""
