"""Settings that `--help` shows too, and so must be readable without loading the kernel."""

ENGINES = ("auto", "pyeda", "native")
DEFAULT_MEMORY = "4GB"
DEFAULT_SECONDS = 120.0
RECURSION = "recursion"  # what a result names as its engine if it is for a random graph
ELIMINATION = "elimination"  # what a result names as its engine if it needed no diagram
TRUNCATION = "truncation"  # the same for cut sets
MARKOV, SIMULATION = "markov", "simulation"  # the same for chains, and for random histories

SERVICE_PORT = 8000
SERVICE_QUEUE = 64
SERVICE_BODY = "10MB"
SERVICE_SECONDS = 60.0
