# Every operation in the machine shop takes a little more or less than planned, and some grinding is redone.
format: retakt-scenario/1
plant: machine-shop
seed: 1
random:
  processing: {cv: 0.15}
  rework: {Grinder1: 0.05, Grinder2: 0.05}
