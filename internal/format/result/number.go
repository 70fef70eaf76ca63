package result

import (
	"encoding/json"
	"math"
	"strconv"
)

// Number is a float that JSON holds as null where it is not finite. Null reads as NaN.
type Number float64

// Known reports whether n is finite.
func (n Number) Known() bool { return !math.IsNaN(float64(n)) && !math.IsInf(float64(n), 0) }

// Cell returns all of n's digits for a CSV file, or nothing if it is not known.
func (n Number) Cell() string { return string(n.append(nil, "")) }

func (n Number) append(text []byte, unknown string) []byte {
	switch {
	case !n.Known():
		return append(text, unknown...)
	case n == 0: // not -0
		return append(text, '0')
	}
	return strconv.AppendFloat(text, float64(n), 'g', -1, 64)
}

// MarshalJSON implements [json.Marshaler].
func (n Number) MarshalJSON() ([]byte, error) { return n.append(nil, "null"), nil }

// UnmarshalJSON implements [json.Unmarshaler].
func (n *Number) UnmarshalJSON(text []byte) error {
	value := math.NaN()
	err := json.Unmarshal(text, &value)
	*n = Number(value)
	return err
}

// Vector is a list of floats that JSON holds like [Number]s.
type Vector []float64

// MarshalJSON implements [json.Marshaler].
func (v Vector) MarshalJSON() ([]byte, error) {
	text := []byte{'['}
	for j, value := range v {
		if j > 0 {
			text = append(text, ',')
		}
		text = Number(value).append(text, "null")
	}
	return append(text, ']'), nil
}

// UnmarshalJSON implements [json.Unmarshaler].
func (v *Vector) UnmarshalJSON(text []byte) error {
	var numbers []Number
	if err := json.Unmarshal(text, &numbers); err != nil {
		return err
	}
	*v = nil
	for _, number := range numbers {
		*v = append(*v, float64(number))
	}
	return nil
}
