# A lathe's repair is said to take 5 minutes, and takes 35.
format: retakt-scenario/1
plant: factory
events:
  - {at: 900, breakdown: Lathe1, duration: 2100, estimate: 300}
