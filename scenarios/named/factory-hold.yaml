# Quality control holds one order for 20 minutes, and a job until further notice.
format: retakt-scenario/1
plant: factory
events:
  - {at: 0, hold: "H1#1"}
  - {at: 600, hold: S1, duration: 1200}
  - {at: 3000, release: "H1#1"}
