description: A gearbox with early faults, chance failures and wear
time_unit: h
mission_time: 5000
components:
  assembly:
    life: mixture
    of:
      - {share: 0.04, life: weibull, shape: 0.8, scale: 150}
      - {share: 0.96, reliability: 1}
    description: One in 25 leaves the works with a flaw
  seal:    {life: exponential, mean: 200000}
  bearing: {life: weibull, shape: 3, scale: 40000, copies: 4, need: all}
  gears:   {life: formula, hazard: 1e-7 * exp(t / 6000)}
blocks:
  series: [assembly, seal, bearing, gears]
