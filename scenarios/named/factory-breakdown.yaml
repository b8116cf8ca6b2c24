# The fastest of the three mills is out for 50 minutes, early on.
format: retakt-scenario/1
plant: factory
events:
  - {at: 600, breakdown: Mill1, duration: 3000}
