# A lathe breaks down for longer than expected, the five-axis mill gets announced maintenance, and the oven fails.
format: retakt-scenario/1
plant: machine-shop
seed: 1
events:
  - {at: 2027-03-08T09:30, breakdown: Lathe2, duration: 420, estimate: 180}
  - {at: 2027-03-08T11:00, maintenance: FiveAxis, from: 2027-03-09T10:00, duration: 360}
  - {at: 2027-03-08T16:15, breakdown: Oven, duration: 150}
  - {at: 2027-03-08T19:00, breakdown: Grinder1, duration: 90}
