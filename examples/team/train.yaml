# One pumping train, whose parts come from the stored library. The rates are made up.
time_unit: h
library: catalogue
components:
  supply: {part: B-40}
  pump:   {part: P-200}
  valve:  {part: V-12}
blocks:
  series: [supply, pump, valve]
