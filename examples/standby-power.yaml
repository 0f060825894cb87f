description: A station's own power, with a warm and a cold spare behind an unreliable switch
time_unit: h
mission_time: 500
components:
  turbine:  {life: weibull, shape: 1.6, scale: 4000, cost: 900}
  diesel-1: {life: exponential, mean: 1500, dormant_rate: 2e-5, cost: 300}
  diesel-2: {life: exponential, mean: 1500, cost: 300}
  supply:   {standby: [turbine, diesel-1, diesel-2], switch: 0.97}
  fan-a:    &fan {life: weibull, shape: 2, scale: 9000}
  fan-b:    *fan
  fan-c:    *fan
  cooling:  {load_sharing: [fan-a, fan-b, fan-c], need: 2, factors: [1, 2.5]}
  charger:  {life: exponential, rate: 4e-5, copies: 2}
common_cause:
  chargers: {members: [charger], model: beta, beta: 0.05, description: A surge takes both chargers}
blocks:
  series: [supply, cooling, charger]
