# A mill stops, and nobody can say for how long.
format: retakt-scenario/1
plant: factory
events:
  - {at: 1200, breakdown: Mill2, duration: 1800, estimate: unknown}
