# A safety instrumented function: high pressure closes two valves in series.
# Each rate is that of dangerous failures. The rates are made up for the example.
name: shutdown-loop
description: 2oo3 transmitters, a logic solver and 1oo2 valves
time_unit: h
mission_time: 15 years

parameters:
  valve_test: 1 year

components:
  transmitter:
    {life: exponential, rate: 900 FIT, copies: 3, need: 2, diagnostic_coverage: 70%, mttr: 8 h,
     proof_test: 2 years}
  logic:
    {life: exponential, rate: 400 FIT, diagnostic_coverage: 99%, mttr: 8 h, proof_test: 5 years}
  valve:
    {life: exponential, rate: 1200 FIT, copies: 2, proof_test: valve_test, test_coverage: 95%,
     repair_after_test: 1 day}

common_cause:
  transmitters: {members: [transmitter], model: beta, beta: 5%}
  valves:       {members: [valve], model: beta, beta: 10%}

blocks:
  series: [transmitter, logic, valve]
