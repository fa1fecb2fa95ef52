"""What the facts mean: pure functions of Facts and Rules."""
