format: retakt-plant/1
name: pumps
time_unit: min
start: 2027-01-15T09:00:00+01:00
meta: {owner: Zoë, revision: 3}
resources:
  Press: {setup: {cover: {rotor: 4}, "*": {"*": 2}}, x-bay: 7}
  Fräse: {capacity: 2, input_buffer: 1, output_buffer: 1}
  "007": {unavailable: [[5, 8], {from: 240, to: 270, every: 480}]}
  Probe: {}
  Polisher: {}
cells:
  Finishing: {slots: 2, grippers: 2, move: 0.2, handle: 0.1, input_buffer: 2, machines: {Probe: left, Polisher: right}}
parts:
  cover:
    - {use: Press, time: 1, time_each: 0.5}
    - one_of:
        - {use: Fräse, time: 9, id: milled}
        - sequence: [{use: [Press, "007"], time: 5, id: punched, family: NO}, {use: Fräse, time: 1}]
  rotor:
    - any_order: [{use: Press, time: 3}, {use: Fräse, time: 6}]
    - pieces:
        - [{use: Polisher, time: 2}, {use: Probe, time: 0.5}]
        - [{use: Probe, time: 0.5}]
objective: tardiness
orders:
  - {id: C, part: cover, quantity: 6, lot_size: 4, due: 20}
  - {id: R, part: rotor, release: 5, due: 2027-01-15T09:30:00+01:00, weight: 3}
  - {id: W, part: cover, done: [1], at: Press}
transport:
  depot: Dock
  exit: Gate
  return_to_depot: true
  handling: 0.25
  vehicles: {Red: a, Blue: bay}
  stations: {Dock: a, Gate: a, Press: b, Fräse: c, Finishing: d}
  nodes: {a: {x: 0, y: 0}, b: {x: 10, y: 0}, c: {x: 10, y: 7.5}, d: {x: 0, y: 7.5}, bay: {x: -3, y: 7.5}}
  paths:
    - {from: a, to: b, time: 1}
    - {from: b, to: c, time: 1}
    - {from: c, to: d, time: 1}
    - {from: d, to: a, time: 1}
    - {from: d, to: bay, time: 0.5, two_way: true}
