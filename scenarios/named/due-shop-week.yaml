# A week in the due-shop: 36 more jobs arrive, two are rushed, and machines break down twelve times.
format: retakt-scenario/1
plant: due-shop
seed: 1
events:
  - {at: 400, breakdown: Mill2, duration: 240}
  - {at: 1100, breakdown: Lathe1, duration: 90}
  - {at: 1900, breakdown: Grinder3, duration: 480, estimate: 300}
  - {at: 2500, order: {id: Rush1, part: P7, due: 3200, weight: 10}}
  - {at: 2700, breakdown: Press4, duration: 120}
  - {at: 3400, breakdown: Drill1, duration: 60, estimate: 180}
  - {at: 4100, breakdown: Mill4, duration: 720}
  - {at: 4400, breakdown: Mill1, duration: 150}
  - {at: 5500, breakdown: Lathe3, duration: 300, estimate: 200}
  - {at: 6000, order: {id: Rush2, part: P21, quantity: 2, due: 6900, weight: 10}}
  - {at: 6300, breakdown: Press2, duration: 180}
  - {at: 7000, breakdown: Grinder1, duration: 90}
  - {at: 7700, breakdown: Drill3, duration: 360}
  - {at: 8400, breakdown: Lathe2, duration: 120}
random:
  arrivals: {mean_gap: 235, count: 36, due_factor: 2}
