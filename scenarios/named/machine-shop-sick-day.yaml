# A turner goes home sick for three days, a setter leaves for a shift, and two lots are scrapped and made again.
format: retakt-scenario/1
plant: machine-shop
seed: 1
events:
  - {at: 2027-03-08T08:00, breakdown: Turner1, duration: 4200, estimate: 1320}
  - {at: 2027-03-08T09:00, scrap: "1009#1", remake: true}
  - {at: 2027-03-08T11:30, scrap: "1012#1", remake: true}
  - {at: 2027-03-09T15:00, breakdown: Setter2, duration: 420}
