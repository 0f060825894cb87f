"""When things fail: distributions, groups of dependent units, and the measures of one life."""
