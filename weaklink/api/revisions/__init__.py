"""The operations on stored designs, and those that set models side by side."""
