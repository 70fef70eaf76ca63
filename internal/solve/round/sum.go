package round

import "math"

// AddExactly sets total to the exact sum of the parts, rounded once.
// An entry is NaN where any part's is not finite.
func AddExactly(total []float64, parts [][]float64) {
	var partials []float64
	for j := range total {
		// Two doubles nearly always hold the sum exactly.
		high, low, exact := 0.0, 0.0, true
		for _, part := range parts {
			var carry, lost float64
			high, carry = twoSum(high, part[j])
			low, lost = twoSum(low, carry)
			exact = exact && lost == 0
		}
		if exact {
			total[j] = high + low
			continue
		}
		partials = partials[:0]
		for _, part := range parts {
			partials = grow(partials, part[j])
		}
		total[j] = round(partials)
	}
}

func twoSum(a, b float64) (sum, lost float64) {
	sum = a + b
	fromB := sum - a
	return sum, (a - (sum - fromB)) + (b - fromB)
}

// grow adds value to an exact sum held as non-overlapping doubles, smallest first.
func grow(partials []float64, value float64) []float64 {
	kept := partials[:0]
	for _, partial := range partials {
		var lost float64
		if value, lost = twoSum(value, partial); lost != 0 {
			kept = append(kept, lost)
		}
	}
	return append(kept, value)
}

func round(partials []float64) float64 {
	i := len(partials) - 1
	sum, lost := partials[i], 0.0
	for i > 0 && lost == 0 {
		i--
		sum, lost = twoSum(sum, partials[i])
	}
	if math.IsInf(sum, 0) {
		return math.NaN()
	}
	// A tie was broken to even, but what lies below it pushes the other way.
	if i > 0 && (lost < 0) == (partials[i-1] < 0) {
		if other := sum + 2*lost; other-sum == 2*lost {
			return other
		}
	}
	return sum
}
