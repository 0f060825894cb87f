# A block diagram: each block says when something WORKS.
# The figures are made up. `weaklink validate FILE` lists any faults, `weaklink analyze FILE` gives
# the reliability, and `weaklink schema --help` tells how to get help in an editor.

description: A pumping station
time_unit: h          # of bare numbers; or write 10 years, 120 FIT
mission_time: 8760    # the default for --time

# Any number under `components` may be a formula over these. Try --set base_rate=2e-5.
parameters:
  base_rate: 1e-5

components:
  # A fixed chance, as `reliability` or `failure_probability`:
  valve: {reliability: 99.9%}
  # A constant failure rate, as `rate` or `mean`:
  pump-a: {life: exponential, rate: base_rate, part: P-200, cost: 900}
  # Wear. There are also gamma, lognormal, normal, uniform, mixture and formula lives.
  pump-b: {life: weibull, shape: 1.8, scale: 0.5 / base_rate}
  # Three independent units, of which two must work:
  sensor: {life: exponential, mean: 200000, copies: 3, need: 2}

# A block is a component's name, {series: [...]}, {parallel: [...]} or {at_least: 2, of: [...]}.
# Blocks nest, and a name that is used twice is one component.
blocks:
  series:
    - valve
    - sensor
    - parallel: [pump-a, pump-b]
