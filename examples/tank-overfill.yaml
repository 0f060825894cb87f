# A layer of protection analysis (LOPA) of a fuel tank, as event trees.
# The alarm and the trip share a power supply, so their
# probabilities cannot simply be multiplied. The numbers are illustrative.
description: A fuel tank that is filled from a pipeline, and its layers of protection.
time_unit: years

parameters:
  ignition: 0.1

components:
  power:       {failure_probability: 0.002, description: Instrument power supply}
  high-level:  {failure_probability: 0.02, description: High-level switch}
  operator:    {failure_probability: 0.1, description: Operator misses the alarm}
  transmitter: {failure_probability: 0.015, copies: 2, description: Trip level transmitter}
  inlet-valve: {failure_probability: 0.008, description: Inlet shutdown valve}
  bund:        {failure_probability: 0.01, description: Bund leaks or its drain is open}

gates:
  alarm-fails: {or: [power, high-level, operator], description: Nobody stops the filling}
  trip-fails:  {or: [power, transmitter, inlet-valve], description: The trip does not close the inlet}

event_trees:
  gauge-sticks:
    description: The level gauge sticks during filling
    frequency: 0.1 per year
    tree:
      if: alarm-fails
      then: {branch: trip}
      else: safe
  wrong-tank:
    description: A full tank is lined up, and its alarm is already on
    frequency: 0.02 per year
    tree: {branch: trip}

branches:
  trip:
    if: trip-fails
    then:
      if: bund
      then: {chance: ignition, question: ignition, then: fire, else: release}
      else: {chance: ignition / 5, question: ignition, then: fire, else: contained}
    else: safe

outcomes:
  fire: A pool fire
  release: Fuel leaves the bund
  contained: The bund holds the spill

requirements: ['frequency(fire) <= 2e-5 per year']
