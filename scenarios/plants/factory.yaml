# A gearbox parts factory: nine machines, a conveyor cell, four AGVs on 36 zones, and 34 jobs.
#
#               Saw1    Lathe1  Mill1   Mill2   Grinder
#                |       |       |       |       |
#       park1 -- a1 ---> a2 ---> a3 ---> a4 ---> a5
#                |       |       |       |       |
#       park2 -- b1 <--- b2 <--- b3 <--- b4 <--- b5 -- Shipping
#                |       |       |       |       |
#       Store -- c1 ---> c2 ---> c3 ---> c4 ---> c5 -- park4
#                |       |       |       |       |
#       park3 -- d1 <--- d2 <--- d3 <--- d4 <--- d5
#                |       |       |       |       |
#               Saw2    Lathe2  Mill3   Cell    Washer
format: retakt-plant/1
name: factory
time_unit: s

resources:
  Saw1: {}
  Saw2: {}  # fed by hand, so it needs the operator
  # The lathes change their jaws between bar and disc work.
  Lathe1: {input_buffer: 2, output_buffer: 2, setup: {bar: {disc: 120}, disc: {bar: 90}}}
  Lathe2: {input_buffer: 2, output_buffer: 2, setup: {bar: {disc: 120}, disc: {bar: 90}}}
  Mill1: {input_buffer: 2, output_buffer: 2}  # the newest and fastest
  Mill2: {input_buffer: 2, output_buffer: 2}
  Mill3: {input_buffer: 2, output_buffer: 2}
  Grinder: {input_buffer: 2, output_buffer: 1}
  Washer: {capacity: 2}
  Operator: {unavailable: [[7200, 8100], [14400, 16200]]}  # a break, and lunch
  # The cell's machines
  Gauge: {}
  Deburr1: {}
  Deburr2: {}

cells:
  Cell:  # deburrs and gauges the two pieces in each bucket
    slots: 3
    grippers: 2
    move: 5
    handle: 4
    machines: {Deburr1: back, Deburr2: back, Gauge: front}
    input_buffer: 2
    output_buffer: 2

parts:
  shaft:
    - one_of: [{use: Saw1, time: 280}, {use: [Saw2, Operator], time: 240}]
    - one_of:
        - {id: turn1, use: Lathe1, time: 420, family: bar}
        - {id: turn2, use: Lathe2, time: 460, family: bar}
    - {use: [Grinder, Operator], time: 280}
    - {use: Washer, time: 240}
  gear:
    - one_of: [{use: Lathe1, time: 320, family: disc}, {use: Lathe2, time: 350, family: disc}]
    - one_of: [{use: Mill1, time: 440}, {use: Mill2, time: 500}, {use: Mill3, time: 540}]
    - one_of:  # the bore is ground, or turned hard
        - {id: grind, use: Grinder, time: 260}
        - {id: hard-turn, use: Lathe2, time: 340, family: disc}
    - {use: Washer, time: 240}
  flange:
    - one_of: [{use: Saw1, time: 320}, {use: [Saw2, Operator], time: 280}]
    - any_order:
        - one_of: [{use: Lathe1, time: 300, family: disc}, {use: Lathe2, time: 320, family: disc}]
        - one_of: [{use: Mill1, time: 260}, {use: Mill2, time: 290}, {use: Mill3, time: 310}]
  housing:  # a casting, and its cover
    - one_of:
        - {id: mill1, use: Mill1, time: 660}
        - {id: mill2, use: Mill2, time: 740}
        - {id: mill3, use: Mill3, time: 820}
    - pieces:
        - - one_of: [{use: Deburr1, time: 300}, {use: Deburr2, time: 300}]
          - {use: Gauge, time: 80}
        - - one_of: [{use: Deburr1, time: 180}, {use: Deburr2, time: 180}]
          - {use: Gauge, time: 50}
    - {use: Washer, time: 360}
  bracket:  # a left and a right one
    - one_of: [{use: Saw1, time: 300}, {use: [Saw2, Operator], time: 260}]
    - one_of: [{use: Mill1, time: 380}, {use: Mill2, time: 420}, {use: Mill3, time: 450}]
    - pieces:
        - - one_of: [{use: Deburr1, time: 200}, {use: Deburr2, time: 200}]
          - {use: Gauge, time: 40}
        - - one_of: [{use: Deburr1, time: 200}, {use: Deburr2, time: 200}]
          - {use: Gauge, time: 40}

orders:
  - {id: S1, part: shaft, quantity: 3, due: 3000, weight: 2}
  - {id: S2, part: shaft, quantity: 4, due: 5700}
  - {id: G1, part: gear, quantity: 3, due: 3300, weight: 2}
  - {id: G2, part: gear, quantity: 4, due: 6000}
  - {id: F1, part: flange, quantity: 3, due: 3600}
  - {id: F2, part: flange, quantity: 4, due: 6300}
  - {id: H1, part: housing, quantity: 3, due: 3000, weight: 3}
  - {id: H2, part: housing, quantity: 4, due: 5700}
  - {id: B1, part: bracket, quantity: 3, due: 4200}
  - {id: B2, part: bracket, quantity: 3, due: 6300}

transport:
  depot: Store
  exit: Shipping
  return_to_depot: true
  handling: 10
  vehicles: {AGV1: park1, AGV2: park2, AGV3: park3, AGV4: park4}
  stations:
    Store: bay-store
    Shipping: bay-shipping
    Saw1: bay-saw1
    Lathe1: bay-lathe1
    Mill1: bay-mill1
    Mill2: bay-mill2
    Grinder: bay-grinder
    Saw2: bay-saw2
    Lathe2: bay-lathe2
    Mill3: bay-mill3
    Cell: bay-cell
    Washer: bay-washer
  paths:  # at 1 m/s
    # Aisle a, eastbound
    - {from: a1, to: a2, time: 10}
    - {from: a2, to: a3, time: 10}
    - {from: a3, to: a4, time: 10}
    - {from: a4, to: a5, time: 10}
    # Aisle b, westbound
    - {from: b5, to: b4, time: 10}
    - {from: b4, to: b3, time: 10}
    - {from: b3, to: b2, time: 10}
    - {from: b2, to: b1, time: 10}
    # Aisle c, eastbound
    - {from: c1, to: c2, time: 10}
    - {from: c2, to: c3, time: 10}
    - {from: c3, to: c4, time: 10}
    - {from: c4, to: c5, time: 10}
    # Aisle d, westbound
    - {from: d5, to: d4, time: 10}
    - {from: d4, to: d3, time: 10}
    - {from: d3, to: d2, time: 10}
    - {from: d2, to: d1, time: 10}
    # Cross-links, which close the loops and lead round a blocked zone
    - {from: a1, to: b1, time: 9, two_way: true}
    - {from: b1, to: c1, time: 4, two_way: true}
    - {from: c1, to: d1, time: 9, two_way: true}
    - {from: a2, to: b2, time: 9, two_way: true}
    - {from: b2, to: c2, time: 4, two_way: true}
    - {from: c2, to: d2, time: 9, two_way: true}
    - {from: a3, to: b3, time: 9, two_way: true}
    - {from: b3, to: c3, time: 4, two_way: true}
    - {from: c3, to: d3, time: 9, two_way: true}
    - {from: a4, to: b4, time: 9, two_way: true}
    - {from: b4, to: c4, time: 4, two_way: true}
    - {from: c4, to: d4, time: 9, two_way: true}
    - {from: a5, to: b5, time: 9, two_way: true}
    - {from: b5, to: c5, time: 4, two_way: true}
    - {from: c5, to: d5, time: 9, two_way: true}
    # Bays, so that an AGV at a station does not block the aisle
    - {from: c1, to: bay-store, time: 4, two_way: true}
    - {from: b5, to: bay-shipping, time: 4, two_way: true}
    - {from: a1, to: bay-saw1, time: 4, two_way: true}
    - {from: a2, to: bay-lathe1, time: 4, two_way: true}
    - {from: a3, to: bay-mill1, time: 4, two_way: true}
    - {from: a4, to: bay-mill2, time: 4, two_way: true}
    - {from: a5, to: bay-grinder, time: 4, two_way: true}
    - {from: d1, to: bay-saw2, time: 4, two_way: true}
    - {from: d2, to: bay-lathe2, time: 4, two_way: true}
    - {from: d3, to: bay-mill3, time: 4, two_way: true}
    - {from: d4, to: bay-cell, time: 4, two_way: true}
    - {from: d5, to: bay-washer, time: 4, two_way: true}
    # Parking places
    - {from: a1, to: park1, time: 4, two_way: true}
    - {from: b1, to: park2, time: 4, two_way: true}
    - {from: d1, to: park3, time: 4, two_way: true}
    - {from: c5, to: park4, time: 4, two_way: true}
  nodes:  # in metres
    a1: {x: 0, y: 22}
    a2: {x: 10, y: 22}
    a3: {x: 20, y: 22}
    a4: {x: 30, y: 22}
    a5: {x: 40, y: 22}
    b1: {x: 0, y: 13}
    b2: {x: 10, y: 13}
    b3: {x: 20, y: 13}
    b4: {x: 30, y: 13}
    b5: {x: 40, y: 13}
    c1: {x: 0, y: 9}
    c2: {x: 10, y: 9}
    c3: {x: 20, y: 9}
    c4: {x: 30, y: 9}
    c5: {x: 40, y: 9}
    d1: {x: 0, y: 0}
    d2: {x: 10, y: 0}
    d3: {x: 20, y: 0}
    d4: {x: 30, y: 0}
    d5: {x: 40, y: 0}
    bay-store: {x: -4, y: 9}
    bay-shipping: {x: 44, y: 13}
    bay-saw1: {x: 0, y: 26}
    bay-lathe1: {x: 10, y: 26}
    bay-mill1: {x: 20, y: 26}
    bay-mill2: {x: 30, y: 26}
    bay-grinder: {x: 40, y: 26}
    bay-saw2: {x: 0, y: -4}
    bay-lathe2: {x: 10, y: -4}
    bay-mill3: {x: 20, y: -4}
    bay-cell: {x: 30, y: -4}
    bay-washer: {x: 40, y: -4}
    park1: {x: -4, y: 22}
    park2: {x: -4, y: 13}
    park3: {x: -4, y: 0}
    park4: {x: 44, y: 9}
