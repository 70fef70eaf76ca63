package capability

import "github.com/ringsolve/ringsolve/internal/numeric/simd"

// LowRank is the symmetric matrix diag(Diagonal) + Σₖ Weights[k]·Vectors[k]Vectors[k]ᵀ.
// Whoever is given one owns its diagonal and weights, but must not change its vectors' entries.
type LowRank struct {
	Diagonal []float64
	Weights  []float64
	Vectors  [][]float64
}

// Plus returns m + weight·vvᵀ.
func (m LowRank) Plus(weight float64, v []float64) LowRank {
	m.Weights, m.Vectors = append(m.Weights, weight), append(m.Vectors, v)
	return m
}

// Blend returns identity·I + own·m, in m's storage.
func (m LowRank) Blend(identity, own float64) LowRank {
	for j, d := range m.Diagonal {
		m.Diagonal[j] = identity + own*d
	}
	for k := range m.Weights {
		m.Weights[k] *= own
	}
	return m
}

// AddTo adds m to the upper triangle of the row-major square dst.
func (m LowRank) AddTo(dst []float64) {
	n := len(m.Diagonal)
	for j, d := range m.Diagonal {
		dst[j*n+j] += d
	}
	for k, v := range m.Vectors {
		for i, entry := range v {
			if entry != 0 {
				simd.Axpy(dst[i*n+i:(i+1)*n], m.Weights[k]*entry, v[i:])
			}
		}
	}
}
