# Two firms choose how much to make for one market, whose price is 100 − alpha − beta.
# Each keeps its costs and its capacity to itself. At the equilibrium neither gains by a change.
# The numbers are made up.
name: duopoly
variables: [alpha, beta]
terms:  # each firm's marginal revenue, negated: public, since the market is
  - {type: operator, matrix: [[2, 1], [1, 2]], vector: -100}
sites:
  - name: alpha
    terms:  # q costs 10q + q²/2, and at most 15 can be made
      - {type: quadratic, over: [alpha], matrix: [[1]], vector: 10}
      - {type: indicator, over: [alpha], set: {type: box, lower: 0, upper: 15}}
  - name: beta
    terms:  # q costs 20q, and at most 50 can be made
      - {type: linear, over: [beta], vector: 20}
      - {type: indicator, over: [beta], set: {type: box, lower: 0, upper: 50}}
