package round_test

import (
	"context"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// question has its flags and counts first and their vectors later, as newton's request does.
type question struct {
	weight        float64
	pivot         int
	shift, metric []float64
	points        [][]float64
}

func (q *question) layout(f *round.Fields) {
	const n = 2
	shifted := q.shift != nil
	f.Number(&q.weight)
	f.Require(q.weight >= 0)
	round.Index(f, &q.pivot, n)
	f.Flag(&shifted)
	round.Length(f, &q.points, 8)
	if shifted {
		f.Vector(n, &q.shift)
	}
	for k := range q.points {
		f.Vector(n, &q.points[k])
	}
	f.Optional(n, &q.metric)
}

func TestOneLayoutWritesReadsAndCounts(t *testing.T) {
	sent := question{weight: 0.5, pivot: 1, shift: []float64{7, 8}, points: [][]float64{{1, 2}, {3, 4}}}
	want := []float64{0.5, 1, 1, 2, 7, 8, 1, 2, 3, 4, 0}
	if got := round.Encode(nil, sent.layout); !slices.Equal(got, want) || round.Size(sent.layout) != len(want) {
		t.Fatalf("wrote %v", got)
	}
	var read question
	if err := round.Decode(want, read.layout); err != nil || !reflect.DeepEqual(read, sent) {
		t.Errorf("read %+v, %v", read, err)
	}
	bad := [][]float64{append(slices.Clone(want), 0)}
	for size := range want {
		bad = append(bad, want[:size])
	}
	for _, wrong := range []float64{-1, -0.5, math.NaN(), math.Inf(-1)} {
		for _, at := range []int{0, 1, 3} {
			bad = append(bad, slices.Replace(slices.Clone(want), at, at+1, wrong))
		}
	}
	for _, numbers := range bad {
		if round.Decode(numbers, new(question).layout) == nil {
			t.Errorf("%v was read", numbers)
		}
	}
}

type moments struct {
	count float64
	sum   []float64
}

func (m *moments) layout(f *round.Fields) {
	f.Number(&m.count)
	f.Vector(2, &m.sum)
}

// adder is a site that adds up a question's points.
type adder struct{ round.Session }

func (adder) NewSession() round.Session { return adder{} }

func (adder) Serve(_ context.Context, call round.Call, _, part []float64) error {
	var q question
	var m moments
	return round.Answer(call, part, q.layout, m.layout, func() {
		for _, point := range q.points {
			m.count, m.sum[0], m.sum[1] = m.count+1, m.sum[0]+point[0], m.sum[1]+point[1]
		}
	})
}

func TestLinkAddsTheSitesAndItsOwnPart(t *testing.T) {
	link := round.Link{Ring: round.NewDirect([]string{"a", "b"}, []round.Site{adder{}, adder{}}), Own: adder{}}
	q := question{points: [][]float64{{1, 2}, {3, 4}}}
	for range 2 {
		var m moments
		if err := link.Sum(t.Context(), "test.add", q.layout, m.layout); err != nil || m.count != 6 || !slices.Equal(m.sum, []float64{12, 18}) {
			t.Errorf("got %+v, %v", m, err)
		}
	}
}
