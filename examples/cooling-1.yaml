# A cooling loop as a fault tree: each gate says when something has failed.
# The rates are made up for the example.
name: cooling
description: Chilled-water loop of a server hall, over one month without repair
time_unit: h
mission_time: 720

parameters:
  pump_rate: 3e-5
  valve_rate: 1e-6

components:
  grid:       {life: exponential, mean: 9000, description: Utility supply}
  generator:  {failure_probability: 0.02, cost: 60000, description: Fails to start or to run}
  bus-a:      {life: exponential, rate: 2e-6, cost: 8000}
  pump-a:     {life: exponential, rate: pump_rate, part: P-200, cost: 9000}
  pump-b:     {life: exponential, rate: pump_rate, part: P-200, cost: 9000}
  check-a:    {life: exponential, rate: valve_rate, part: V-12, cost: 400}
  check-b:    {life: exponential, rate: valve_rate, part: V-12, cost: 400}
  strainer:   {life: exponential, rate: 8e-6, cost: 1200, description: Clogs}
  chiller:    {life: exponential, rate: 2.5e-5, copies: 3, need: 2, cost: 45000}
  sensor:     {life: exponential, rate: 4e-6, copies: 3, need: 2, cost: 150}
  controller: {life: exponential, rate: 5e-7, cost: 3000}

gates:
  no-cooling: {or: [no-flow, chiller, no-control]}
  no-flow:    {or: [strainer, {and: [train-a, train-b]}]}
  train-a:    {or: [pump-a, check-a, bus-a, blackout]}
  train-b:    {or: [pump-b, check-b, bus-a, blackout]}
  blackout:   {and: [grid, generator]}
  no-control: {or: [controller, sensor]}
