"""The operator's bills against our lines: what differs, why, and our disputes."""
