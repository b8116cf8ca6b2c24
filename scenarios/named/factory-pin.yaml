# The operator pins one order to the second mill, and a job to hard turning.
format: retakt-scenario/1
plant: factory
events:
  - {at: 0, pin: H2, step: mill2}
  - {at: 300, pin: "G2#1", step: hard-turn}
