# Two of the stored train, on one bus.
time_unit: h
mission_time: 90 days
library: catalogue
components:
  bus:   {part: B-40}
  left:  {design: train, shared: {supply: bus}}
  right: {design: train, shared: {supply: bus}}
blocks:
  parallel: [left, right]
requirements: ['reliability>=0.995', 'single_points<=1']
