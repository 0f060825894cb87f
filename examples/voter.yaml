description: Two of three channels, and a voter
time_unit: h
mission_time: 1000
parameters: {lam: 1e-4, nu: 2e-6, mu: 0.125}
components:
  channel: {life: exponential, rate: lam, mttr: 1 / mu, copies: 3, need: 2}
  voter:   {life: exponential, rate: nu, mttr: 1 / mu}
blocks:
  series: [channel, voter]
