# A small machine shop: two AGVs, a choice of mills and lathes, and twelve jobs.
format: retakt-plant/1
name: workshop
time_unit: s
resources:
  Saw: {}
  Mill1: {}
  Mill2: {}
  Lathe1: {}
  Lathe2: {}
  Washer: {capacity: 2}
parts:
  housing:
    - {use: Saw, time: 40}
    - one_of: [{use: Mill1, time: 150}, {use: Mill2, time: 190}]
    - {use: Washer, time: 60}
  shaft:
    - {use: Saw, time: 30}
    - one_of: [{use: Lathe1, time: 130}, {use: Lathe2, time: 150}]
    - {use: Washer, time: 50}
  flange:
    - one_of: [{use: Lathe1, time: 90}, {use: Lathe2, time: 100}]
    - one_of: [{use: Mill1, time: 70}, {use: Mill2, time: 80}]
orders:
  - {id: H, part: housing, quantity: 4, due: 800}
  - {id: S, part: shaft, quantity: 4, due: 700}
  - {id: F, part: flange, quantity: 4, due: 600}
transport:
  depot: Store
  handling: 3
  vehicles: {AGV1: Store, AGV2: Store}
  travel:
    Store: {Saw: 8, Mill1: 16, Mill2: 20, Lathe1: 14, Lathe2: 18, Washer: 24}
    Saw: {Store: 8, Mill1: 10, Mill2: 14, Lathe1: 10, Lathe2: 14, Washer: 20}
    Mill1: {Store: 16, Saw: 10, Mill2: 6, Lathe1: 10, Lathe2: 14, Washer: 12}
    Mill2: {Store: 20, Saw: 14, Mill1: 6, Lathe1: 14, Lathe2: 10, Washer: 8}
    Lathe1: {Store: 14, Saw: 10, Mill1: 10, Mill2: 14, Lathe2: 6, Washer: 12}
    Lathe2: {Store: 18, Saw: 14, Mill1: 14, Mill2: 10, Lathe1: 6, Washer: 8}
    Washer: {Store: 24, Saw: 20, Mill1: 12, Mill2: 8, Lathe1: 12, Lathe2: 8}
