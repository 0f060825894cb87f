# A study: one model, analysed at many values. It suits any model that `weaklink init` writes.
# `weaklink study run FILE` runs it, and `weaklink study show NAME` gives its rows.

model: model.yaml    # a file beside this one, a stored revision such as cooling@3, or a list

# Every combination is tried. A name is `time`, a parameter, or a field such as pump.copies.
# Its values are a list, as in [2, 3, 4], or a range.
vary:
  time: {from: 100, to: 10000, points: 5, scale: log}

# Uncertain inputs, drawn `samples` times at each combination. The other distributions are
# uniform, triangular, normal, gamma and beta.
sample:
  base_rate: {distribution: lognormal, median: 1e-5, error_factor: 3}
samples: 1000
seed: 1

# The first decides which case is best. Others are mttf, hazard, cost, weight and availability.
measures: [failure_probability, reliability]
