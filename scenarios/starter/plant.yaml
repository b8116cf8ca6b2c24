# A small shop to make your own. Plan it with: retakt solve plant.yaml
format: retakt-plant/1
name: my-shop
time_unit: min                      # of all times here and in scenarios: s, min or h

# Machines, tools and people.
resources:
  Saw: {}
  Mill: {output_buffer: 1}          # room for one finished part; the next one blocks the machine
  Lathe:
    setup: {shaft: {flange: 5}, flange: {shaft: 3}}    # the changeover from one part to another
  Washer: {capacity: 2}             # two like units
  Operator:
    unavailable: [{from: 240, to: 270, every: 480}]    # a break in each shift

# How each part is made, step by step.
parts:
  shaft:
    - {use: Saw, time: 4}
    - {use: [Lathe, Operator], time: 12}               # needs both, and sits on the first
    - {use: Washer, time: 6}
  flange:
    - {use: Saw, time: 3}
    - one_of:                                          # the planner chooses
        - {use: Mill, time: 14}
        - {use: Lathe, time: 9}
    - {use: Washer, time: 6}
  pin:
    - {use: Saw, time: 2, time_each: 0.2}              # 2 for the lot, and 0.2 for each item in it
    - {use: Mill, time: 5, time_each: 0.5}

# makespan (all done soonest), tardiness (least weight x lateness) or flow_time (least time in the shop)
objective: makespan

# An order makes the jobs A#1, A#2, ... Only id and part are required.
orders:
  - {id: A, part: shaft, quantity: 3, due: 90}
  - {id: B, part: flange, quantity: 3, due: 80, weight: 2}
  - {id: C, part: pin, quantity: 20, lot_size: 10, release: 15}

# Delete this section, and parts move in no time.
transport:
  depot: Store                      # where jobs start
  handling: 0.2                     # for each pickup and each drop
  vehicles: {AGV1: Store, AGV2: Store}                 # where each starts
  travel:                           # from: {to: time}
    Store: {Saw: 1, Mill: 2, Lathe: 2, Washer: 3}
    Saw: {Store: 1, Mill: 1, Lathe: 1, Washer: 2}
    Mill: {Store: 2, Saw: 1, Lathe: 1, Washer: 1}
    Lathe: {Store: 2, Saw: 1, Mill: 1, Washer: 1}
    Washer: {Store: 3, Saw: 2, Mill: 1, Lathe: 1}
