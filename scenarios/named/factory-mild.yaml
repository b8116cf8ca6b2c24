# A saw stops for two minutes and times vary slightly, so rescheduling has little to win.
format: retakt-scenario/1
plant: factory
seed: 1
events:
  - {at: 1500, breakdown: Saw1, duration: 120}
random:
  processing: {cv: 0.02}
