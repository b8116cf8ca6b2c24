# A mill and an AGV fail at once; a rush order, a hold, a spill and a cancellation follow.
format: retakt-scenario/1
plant: factory
objective: tardiness
seed: 1
events:
  - {at: 900, breakdown: Mill1, duration: 1800, estimate: 900}
  - {at: 900, breakdown: AGV3, duration: 600}
  - {at: 1200, order: {id: R1, part: shaft, quantity: 2, due: 3600, weight: 5}}
  - {at: 1200, hold: F1, duration: 900}
  - {at: 1800, breakdown: b3, duration: 900, estimate: unknown}
  - {at: 2400, cancel: B2}
random:
  processing: {cv: 0.1}
