model: {loss: logistic, target: y, features: [a, b]}
terms: [{type: l1}]
cross_validation: {choose: 1se}