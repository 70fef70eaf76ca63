version: 1
name: trial
model:
  loss: quantile
  tau: 0.9
  target: days
  features: [age, ward]
  columns: [age, ward, days]
  categories: {ward: [010, no, 2.50]}
  intercept: false
  standardize: yes
  missing: drop
  use: prox
  batch: all
constraint: model
sites:
  - {name: a, data: a.csv, invite: a.invite, format: {separator: tab, decimal: ",", encoding: latin1, sheet: 2024}}
  - {name: b, file: b/site.yaml}
  - {name: c}
membership: {min_sites: 2, late_join: true, on_loss: continue, wait: 90s}
method: {name: ipgm, step: 1/k, penalty: "min(k, 9)"}
stop: {rule: step, tolerance: 1e-3, max_cycles: 1e4, max_time: 1h}
