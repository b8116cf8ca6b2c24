# The faster mill is out for seven minutes.
format: retakt-scenario/1
plant: workshop
events:
  - {at: 150, breakdown: Mill1, duration: 420}
