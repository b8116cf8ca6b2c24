# One order is cancelled, and later a single job of another.
format: retakt-scenario/1
plant: factory
events:
  - {at: 900, cancel: H2}
  - {at: 1500, cancel: "G1#2"}
