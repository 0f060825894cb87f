# How many chillers, if the pumps' rate is only roughly known? The figures are made up.
name: sizing
model: cooling
vary:
  chiller.copies: [2, 3, 4]
  time: {from: 100, to: 10000, points: 9, scale: log}
sample:
  pump_rate: {distribution: lognormal, median: 3e-5, error_factor: 3}
  generator.failure_probability: {distribution: beta, alpha: 2, beta: 98}
samples: 2000
seed: 1
measures: [failure_probability, cost]
