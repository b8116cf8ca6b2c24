# Some milling, turning and grinding fails, and is done again.
format: retakt-scenario/1
plant: factory
seed: 1
random:
  rework: {Mill3: 0.25, Lathe2: 0.15, Grinder: 0.15}
