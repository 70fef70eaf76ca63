name: west
terms:
  - {type: linear, over: [west_chairs, west_tables], vector: [24, 80]}  # what each costs to make
  - type: polyhedron
    over: [west_chairs, west_tables]
    matrix:
      - [2, 3]  # hours of sawing
      - [1, 3]  # hours of finishing
    upper: [800, 550]
