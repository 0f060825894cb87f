"""Lives from test data, by maximum likelihood. Nothing heavy is imported here, for `--help`."""

LIVES = {
    "exponential": ("rate",),
    "weibull": ("shape", "scale"),
    "gamma": ("shape", "scale"),
    "lognormal": ("mu", "sigma"),
    "normal": ("mean", "std"),
}


class Unfit(Exception):
    """A life cannot be fitted to this sample. The message says why."""
