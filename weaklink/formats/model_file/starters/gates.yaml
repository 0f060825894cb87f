# A fault tree: each gate says when something HAS FAILED.
# The figures are made up. `weaklink validate FILE` lists any faults, `weaklink analyze FILE` gives
# the reliability, and `weaklink schema --help` tells how to get help in an editor.

description: Loss of cooling
time_unit: h          # of bare numbers; or write 10 years, 120 FIT
mission_time: 8760    # the default for --time

# Any number under `components` may be a formula over these. Try --set base_rate=2e-5.
parameters:
  base_rate: 1e-5

# The basic events. In a gate, a component's name means that it has failed.
components:
  # A fixed chance, as `failure_probability` or `reliability`:
  generator: {failure_probability: 2%, description: Fails to start}
  # A constant failure rate, as `rate` or `mean`:
  grid:   {life: exponential, mean: 50000}
  pump-a: {life: exponential, rate: base_rate}
  pump-b: {life: exponential, rate: base_rate}
  # Three independent units, of which two must work:
  sensor: {life: exponential, rate: base_rate / 4, copies: 3, need: 2}

# One failure of a pump in twenty takes both. Leave this out if they are independent.
common_cause:
  pumps: {members: [pump-a, pump-b], model: beta, beta: 0.05}

# A gate is {or: [...]}, {and: [...]}, {at_least: 2, of: [...]}, {not: ...} or {xor: [...]}.
# Its inputs are components, named gates, or gates written in place.
top: no-cooling
gates:
  no-cooling: {or: [no-flow, sensor], description: The hall overheats}
  no-flow:    {or: [blackout, {and: [pump-a, pump-b]}]}
  blackout:   {and: [grid, generator]}
