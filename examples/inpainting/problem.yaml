# Two sites each saw a quarter of a generated picture's pixels. Fill in the rest.
name: inpainting
variables: {shape: [72, 96, 3]}
sites:
  - name: left
    terms: [{type: known_values, values: left.png, mask: left-mask.png}]
  - name: right
    terms: [{type: known_values, values: right.png, mask: right-mask.png}]
terms:
  - {type: l1, weight: 0.02, transform: {type: haar, levels: 4}}
method: fista
stop: {tolerance: 1e-5}
