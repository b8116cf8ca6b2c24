# What happens to the plant. Run it with: retakt run scenario.yaml
format: retakt-scenario/1
plant: plant.yaml                   # relative to this file
seed: 1                             # for all that is left to chance

# The controller hears of each event when it happens, and revises its plan.
events:
  - {at: 10, breakdown: Mill, duration: 30}            # a resource or a vehicle
  - {at: 25, order: {id: Rush, part: shaft, due: 70}}
  # - {at: 30, cancel: C}                              # an order, or a job such as "C#2"
  # - {at: 35, change: B, due: 60}

random:
  processing: {cv: 0.1}             # times vary by about 10%
  # failures: {Lathe: {mtbf: 200, mttr: 15}}
