package component

import "errors"

// KnownValues returns (weight/2)·Σ (xⱼ − values[j])² over the j where mask[j] ≠ 0,
// which is [Smooth] and [Proximable].
func KnownValues(weight float64, values, mask []float64) (Term, error) {
	if len(mask) == 0 {
		return nil, errors.New("the mask is missing")
	}
	err := errors.Join(
		checkNonNegative("weight", weight), checkFinite("mask", mask), checkVector("list of values", values, len(mask)))
	if err != nil {
		return nil, err
	}
	weights := make([]float64, len(mask))
	for j, known := range mask {
		if known != 0 {
			weights[j] = weight
		}
	}
	return WeightedSquaredL2(weights, values)
}
