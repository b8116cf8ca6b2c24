# One customer wants an order much sooner, and another can wait.
format: retakt-scenario/1
plant: factory
objective: tardiness
events:
  - {at: 600, change: G2, due: 3300, weight: 4}
  - {at: 600, change: S1, due: 6600, weight: 1}
