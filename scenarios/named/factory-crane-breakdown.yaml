# The cell's crane stops for 20 minutes, with whatever it holds.
format: retakt-scenario/1
plant: factory
events:
  - {at: 1500, breakdown: Cell, duration: 1200}
