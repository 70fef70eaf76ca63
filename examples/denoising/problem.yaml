# Two sites each hold a noisy view of one generated picture. Find it, keeping its total variation small.
name: denoising
variables: {shape: [72, 96]}
sites:
  - name: left
    terms: [{type: squared_l2, center: left.png}]
  - name: right
    terms: [{type: squared_l2, center: right.png}]
terms:
  - {type: l1, weight: 0.15, transform: {type: difference}}
stop: {tolerance: 1e-5}
