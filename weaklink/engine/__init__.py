"""From a model to logic, to a diagram, to measures. No I/O and no SQL."""
