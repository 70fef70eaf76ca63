# Three firms plan a season together. They share a market and a rail link, which are public.
# Each keeps its costs and the hours of its machines in its own file. The numbers are made up.
name: joint plan
variables: [north_chairs, north_tables, south_chairs, south_tables, west_chairs, west_tables]
terms:  # the selling prices, negated
  - {type: linear, vector: [-45, -130, -45, -130, -45, -130]}
constraint:
  - {type: box, lower: 0}
  - type: polyhedron
    matrix:
      - [1, 0, 1, 0, 1, 0]  # chairs that the market takes
      - [0, 1, 0, 1, 0, 1]  # tables that it takes
      - [1, 4, 1, 4, 0, 0]  # room on the rail link, which west does not need
    upper: [900, 300, 1200]
sites:
  - {name: north, file: north.yaml}
  - {name: south, file: south.yaml}
  - {name: west, file: west.yaml}
