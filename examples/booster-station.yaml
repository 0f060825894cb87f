description: A duty and a standby pump on two supplies, with one fitter for all of them
time_unit: h
mission_time: 1 year
components:
  duty:    {life: exponential, mean: 4000, mttr: 32}
  standby: {life: exponential, mean: 4000, mttr: 32, dormant_factor: 0.1}
  pumps:   {standby: [duty, standby], switch: 0.99}
  supply:  {life: exponential, mean: 20000, mttr: 12, copies: 2}
common_cause:
  storm: {members: [supply], model: beta, beta: 0.05}
crews:
  fitter: {size: 1, members: [supply, pumps], order: priority}
blocks:
  series: [supply, pumps]
