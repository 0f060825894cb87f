description: A RAID 6 group of twelve disks, behind two controllers
time_unit: h
mission_time: 5 years
components:
  disk: {life: exponential, rate: 0.015/yr, mttr: 30, copies: 12, need: 10, cost: 220}
  controller:
    copies: 2
    cost: 900
    markov:
      start: sound
      failed: [dead]
      transitions:
        - [sound, degraded, 2e-5]   # its cache battery is flat
        - [degraded, sound, 1/168]  # which a weekly check finds
        - [degraded, dead, 1e-4]
        - [sound, dead, 1e-6]
        - [dead, sound, 1/24]
crews:
  rebuild: {size: 1, members: [disk], description: One disk is rebuilt at a time}
blocks:
  series: [disk, controller]
