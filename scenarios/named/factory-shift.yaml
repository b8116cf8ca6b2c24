# A full eight-hour shift: 100 more jobs arrive, machines and an AGV fail, and times vary.
format: retakt-scenario/1
plant: factory
objective: tardiness
seed: 1
random:
  processing: {cv: 0.1}
  travel: {cv: 0.1}
  rework: {Grinder: 0.03}
  failures:
    Mill1: {mtbf: 10800, mttr: 900}
    Mill3: {mtbf: 7200, mttr: 600}
    Lathe2: {mtbf: 10800, mttr: 900}
    Cell: {mtbf: 14400, mttr: 300}
    AGV4: {mtbf: 14400, mttr: 300}
  arrivals: {mean_gap: 270, count: 100, mix: {shaft: 1, gear: 1, flange: 1, housing: 1, bracket: 1}, due_factor: 3}
