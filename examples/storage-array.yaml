# A block diagram: each block says when something works.
name: storage-array
description: A disk shelf that survives any two disk failures
time_unit: h
mission_time: 8760

components:
  backplane:    {reliability: 0.9995}
  supply:       {life: exponential, mean: 400000, copies: 2}
  controller-a: {life: exponential, mean: 250000}
  controller-b: {life: exponential, mean: 250000}
  link-a:       {life: exponential, rate: 1e-6}
  link-b:       {life: exponential, rate: 1e-6}
  disk:         {life: exponential, mean: 1.2e6, copies: 12, need: 10}

blocks:
  series:
    - backplane
    - supply
    - parallel:
        - series: [controller-a, link-a]
        - series: [controller-b, link-b]
    - disk
