name: north
terms:
  - {type: linear, over: [north_chairs, north_tables], vector: [20, 70]}  # what each costs to make
  - type: polyhedron
    over: [north_chairs, north_tables]
    matrix:
      - [1, 3]  # hours of sawing
      - [2, 4]  # hours of finishing
    upper: [600, 1000]
