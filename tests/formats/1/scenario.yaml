format: retakt-scenario/1
plant: plant.yaml
objective: flow_time
seed: 7
warmup: 1
events:
  - {at: 2, order: {id: Rush, part: cover, due: 30}}
  - {at: 2.5, pin: Rush, step: milled}
  - {at: 3, hold: R}
  - {at: 4, breakdown: Fräse, duration: 6, estimate: 3}
  - {at: 6, cancel: "C#2"}
  - {at: 7, release: R}
  - {at: 8, change: R, due: 25, weight: 2}
  - {at: 9, breakdown: Red, duration: 1, estimate: unknown}
  - {at: 35, hold: W, duration: 1}
random:
  processing: {cv: 0.1}
  travel: {cv: 0.05}
  rework: {Press: 0.2}
  failures: {Probe: {mtbf: 60, mttr: 1}}
  arrivals: {mean_gap: 10, count: 1, mix: {cover: 1}, due_factor: 3}
