version: 1
data: rows.csv
columns: [u, v]
policy: {min_rows: 20, min_level_rows: 5, min_sites: 3, columns: [u], methods: [newton, admm], audit: audit.log}
