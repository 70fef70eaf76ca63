package coordinator

import (
	"encoding/binary"
	"encoding/json"
	"errors"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

// floats are stored as the base64 of their little-endian bits, so that they return exactly, NaN too.
type floats []float64

func bitsOf(values []float64) []byte {
	bits, _ := binary.Append(nil, binary.LittleEndian, values) // fails only for other types
	return bits
}

func (f floats) MarshalJSON() ([]byte, error) { return json.Marshal(bitsOf(f)) }

func (f *floats) UnmarshalJSON(text []byte) error {
	var bits []byte
	if err := json.Unmarshal(text, &bits); err != nil {
		return err
	}
	if len(bits)%8 != 0 {
		return errors.New("a vector is cut short")
	}
	*f = make(floats, len(bits)/8)
	_, err := binary.Decode(bits, binary.LittleEndian, []float64(*f))
	return err
}

// savedSnapshot is a [driver.Snapshot] as a checkpoint stores it.
type savedSnapshot struct {
	Cycle   int    `json:"cycle"`
	X       floats `json:"x"`
	Average floats `json:"average,omitempty"`
	// Measures are in the order of [measuresOf].
	Measures floats            `json:"measures"`
	State    map[string]floats `json:"state"`
}

func measuresOf(s *driver.Snapshot) []*float64 {
	last := &s.Last
	return []*float64{&s.FirstStep, &last.Objective, &last.ConstraintValue, &last.Residual, &last.ConstraintResidual, &last.Violation}
}

func newSavedSnapshot(s driver.Snapshot) *savedSnapshot {
	saved := &savedSnapshot{Cycle: s.Last.Cycle, X: s.Last.X, Average: s.Last.Average, State: map[string]floats{}}
	for _, measure := range measuresOf(&s) {
		saved.Measures = append(saved.Measures, *measure)
	}
	for key, values := range s.State {
		saved.State[key] = values
	}
	return saved
}

// restored copies the state, which a method may keep and change, since one snapshot may be resumed twice.
func (saved *savedSnapshot) restored() driver.Snapshot {
	s := driver.Snapshot{Last: driver.NewIterate(saved.Cycle, saved.X), State: driver.State{}}
	s.Last.Average = saved.Average
	for i, measure := range measuresOf(&s) {
		if i < len(saved.Measures) {
			*measure = saved.Measures[i]
		}
	}
	for key, values := range saved.State {
		s.State[key] = append([]float64{}, values...)
	}
	return s
}
