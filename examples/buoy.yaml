name: buoy
description: A weather buoy that must report for a year between visits
time_unit: h
mission_time: 8760
components:
  hull: {reliability: 0.999, cost: 2500, weight: 18}
  battery:
    copies: 1
    max_copies: 4
    life: exponential
    choices:
      lead:    {mean: 60000, cost: 180, weight: 6.5, part: B-12}
      lithium: {mean: 150000, cost: 640, weight: 2.2, part: B-48}
  logger: {life: exponential, rate: 6e-6, cost: 420, weight: 0.4, copies: 1}
  anemometer:
    copies: 1
    choices:
      cups:  {life: weibull, shape: 2, scale: 20000, cost: 260, weight: 0.9}
      sonic: {life: exponential, rate: 4e-6, cost: 1100, weight: 1.3}
  satellite: {life: exponential, rate: 1e-5, cost: 950, weight: 1.1, copies: 1}
  radio: {reliability: 0.7, cost: 150, weight: 0.6, copies: 1, max_copies: 2}
blocks:
  series: [hull, battery, logger, anemometer, {parallel: [satellite, radio]}]
