# Cut sets: the system HAS FAILED if all the components of any one set have failed.
# The figures are made up. `weaklink validate FILE` lists any faults, `weaklink analyze FILE` gives
# the reliability, and `weaklink schema --help` tells how to get help in an editor.

description: Two lines with a cross-tie
time_unit: h          # of bare numbers; or write 10 years, 120 FIT
mission_time: 8760    # the default for --time

# Any number under `components` may be a formula over these. Try --set base_rate=2e-5.
parameters:
  base_rate: 1e-5

components:
  # A constant failure rate, as `rate` or `mean`:
  feed-a: {life: exponential, rate: base_rate}
  feed-b: {life: exponential, rate: base_rate}
  pump-a: {life: exponential, rate: 2 * base_rate}
  pump-b: {life: exponential, rate: 2 * base_rate}
  # A fixed chance, as `reliability` or `failure_probability`:
  tie: {reliability: 95%}

# The sets need not be minimal. `weaklink paths FILE` finds the path sets from them.
cuts:
  - [feed-a, feed-b]
  - [pump-a, pump-b]
  - [feed-a, tie, pump-b]
  - [feed-b, tie, pump-a]
