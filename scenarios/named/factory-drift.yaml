# Nothing breaks, but work and trips never take quite the planned time.
format: retakt-scenario/1
plant: factory
seed: 1
random:
  processing: {cv: 0.25}
  travel: {cv: 0.15}
