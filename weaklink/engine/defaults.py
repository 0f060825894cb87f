"""Settings that `--help` shows too, and so must be readable without loading the kernel."""

ENGINES = ("auto", "pyeda", "native")
DEFAULT_MEMORY = "4GB"
DEFAULT_SECONDS = 120.0
RECURSION = "recursion"  # what a result names as its engine if it is for a random graph
