# A spill closes a zone of the main aisle for 30 minutes.
format: retakt-scenario/1
plant: factory
events:
  - {at: 600, breakdown: c3, duration: 1800}
