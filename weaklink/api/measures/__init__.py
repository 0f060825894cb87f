"""The operations that measure one model: each checks its arguments and calls the engine."""
