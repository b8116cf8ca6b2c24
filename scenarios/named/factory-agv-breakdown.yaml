# An AGV stops where it is for 30 minutes, and the others have to get round it.
format: retakt-scenario/1
plant: factory
events:
  - {at: 900, breakdown: AGV2, duration: 1800}
