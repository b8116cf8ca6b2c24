# Three rush orders come in during the first week, and a customer brings a date forward.
format: retakt-scenario/1
plant: machine-shop
seed: 1
events:
  - {at: 2027-03-08T10:00, order: {id: Rush1, part: Pump shaft, quantity: 10, lot_size: 10, due: 2027-03-10, weight: 10}}
  - {at: 2027-03-09T08:00, change: "1020", due: 2027-03-10, weight: 10}
  - {at: 2027-03-10T13:00, order: {id: Rush2, part: Impeller, quantity: 2, lot_size: 2, due: 2027-03-12, weight: 10}}
  - {at: 2027-03-12T07:30, order: {id: Rush3, part: Sprocket, quantity: 15, lot_size: 15, due: 2027-03-17, weight: 10}}
