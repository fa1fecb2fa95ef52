"""Times whole processes side by side. docs/speed.md has the method and the figures."""
