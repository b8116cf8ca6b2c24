# Two urgent orders arrive while the floor is full.
format: retakt-scenario/1
plant: factory
objective: tardiness
events:
  - {at: 900, order: {id: R1, part: gear, quantity: 2, due: 3000, weight: 5}}
  - {at: 2100, order: {id: R2, part: housing, due: 4000, weight: 5}}
