name: clinics
model:
  loss: logistic
  target: readmitted
  positive: "yes"
  features: [age, bmi, systolic, dose, smoker, ward]
  categories:
    smoker: ["no", "yes"]
    ward: [medical, surgical, cardiac]
  standardize: true
  missing: drop
terms:  # the elastic net
  - {type: l1, weight: 0.005}
  - {type: squared_l2, weight: 0.01}
constraint:  # these three may not lower the risk
  type: box
  over: [age, bmi, systolic]
  lower: 0
