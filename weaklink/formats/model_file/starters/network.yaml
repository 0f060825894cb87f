# A network: it works while its terminals stay CONNECTED.
# The figures are made up. `weaklink validate FILE` lists any faults, `weaklink analyze FILE` gives
# the reliability, and `weaklink schema --help` tells how to get help in an editor.

description: Two routes from a plant to a town, with a cross-link
time_unit: h          # of bare numbers; or write 10 years, 120 FIT
mission_time: 8760    # the default for --time

# Any number under `components` may be a formula over these. Try --set base_rate=2e-5.
parameters:
  base_rate: 1e-5

components:
  # &line names these fields, and *line repeats them. Each link still fails on its own.
  north-1: &line {life: exponential, rate: base_rate}
  north-2: *line
  south-1: *line
  south-2: *line
  cross:   {reliability: 95%}
  # A vertex with a component's name fails with it. Other vertices never fail.
  hill:    {life: exponential, mean: 500000}

network:
  terminals: [plant, town]    # two or more vertices, or: all
  directed: false             # if true, links are one-way, and the first terminal is the source
  edges:                      # [from, to, component], or [from, to] if it never fails
    - [plant, hill, north-1]
    - [hill, town, north-2]
    - [plant, ford, south-1]
    - [ford, town, south-2]
    - [hill, ford, cross]
