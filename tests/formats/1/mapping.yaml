format: retakt-mapping/1
names: {cnc-07: Fräse}
repair_times: {Press: 20, "*": 5}
rules:
  - topic: hall/{device}/state
    when: {line: [1, 2]}
    type: {field: state, codes: {10: started, 20: finished, 40: breakdown}, default: ignore}
    estimate: {field: repair.seconds, unit: s}
    time: {field: stamp}
  - topic: erp/orders
    type: order
    order: {field: number}
    part: {field: item.sku, codes: {"0815": cover}}
    quantity: {field: item.count, default: 1}
vda5050:
  topic: agv/v2
  map: hall-1
  deviation: 0.25
  pick: {stationType: rack, height: 1.5}
  drop: {stationType: floor}
  vehicles:
    Red: {manufacturer: acme, serial: "0001", version: 2.0.0}
