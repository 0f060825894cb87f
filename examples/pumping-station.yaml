description: Two of three pumps, fed by one transformer, all repaired when they fail
time_unit: h
mission_time: 24
components:
  pump:        {life: exponential, mean: 2000, mttr: 36, copies: 3, need: 2}
  transformer: {life: exponential, mean: 150000, mttr: 120}
  controller:  {life: weibull, shape: 1.4, scale: 30000, mttr: 4}
blocks:
  series: [transformer, controller, pump]
