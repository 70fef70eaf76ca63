name: south
terms:
  - {type: linear, over: [south_chairs, south_tables], vector: [26, 62]}  # what each costs to make
  - type: polyhedron
    over: [south_chairs, south_tables]
    matrix:
      - [1, 2]  # hours of sawing
      - [1, 5]  # hours of finishing
    upper: [500, 900]
