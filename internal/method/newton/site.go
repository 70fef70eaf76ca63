package newton

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// site expands one owner's terms. The coordinator has one too, for its public losses.
type site struct {
	n      int
	model  modelRows
	losses []*lossRows
	smooth []objective.Part
	// sums holds a round's answer with square Hessians.
	sums []float64
}

// modelRows answers for a site's rows.
type modelRows interface {
	add(ctx context.Context, sums []float64, q *request, factor float64)
	addSpan(ctx context.Context, sums, x []float64, directions [][]float64)
	certify(t *certificate.Tally, factor float64, earlier bool)
}

// NewSite returns the site end of the method.
func NewSite(h *driver.Holdings) round.Handler { return newSite(h) }

func newSite(h *driver.Holdings) *site {
	s := &site{n: h.Variables.Count}
	if rows, ok := h.Fit().(*datafit.Rows); ok {
		s.model = newLossRows(*rows, true)
	} else if h.Model != nil {
		s.model = jointFit{h.Fit()}
	}
	for i := range h.Terms {
		if rows, ok := h.Terms[i].LossRows(s.n); !ok {
			s.smooth = append(s.smooth, h.Terms[i])
		} else if rows.Weight > 0 {
			s.losses = append(s.losses, newLossRows(rows, false))
		}
	}
	return s
}

// Serve adds the site's answer to part.
func (s *site) Serve(ctx context.Context, call round.Call, _, part []float64) error {
	n := s.n
	switch {
	case n > MaxVariables:
		return round.ErrMalformed
	case call.Op == opSpan:
		return s.serveSpan(ctx, call.Args, part)
	case call.Op == opCertify:
		return s.serveCertify(call.Args, part)
	}
	q := &request{measured: call.Op == opMeasure}
	if round.Decode(call.Args, q.layout(n)) != nil || call.Op != opExpand && !q.measured || len(part) != q.answerLength(n, matrix.Triangle(n)) {
		return round.ErrMalformed
	}
	length := q.answerLength(n, n*n)
	if cap(s.sums) < length {
		s.sums = matrix.Allocate[float64](length)
	}
	s.sums = s.sums[:length]
	if s.model != nil && q.weights.Model > 0 {
		clear(s.sums)
		s.model.add(ctx, s.sums, q, q.weights.Model)
		s.send(part, q, q.centreRows)
	}
	if q.weights.Terms > 0 && len(s.losses)+len(s.smooth) > 0 {
		clear(s.sums)
		for _, rows := range s.losses {
			rows.add(ctx, s.sums, q, q.weights.Terms)
		}
		if err := s.addSmooth(q); err != nil {
			return err
		}
		s.send(part, q, false)
	}
	return ctx.Err()
}

func (s *site) addSmooth(q *request) error {
	sums, weight := q.view(s.sums, s.n, s.n*s.n), q.weights.Terms
	gradient := make([]float64, s.n)
	for i := range s.smooth {
		part := &s.smooth[i]
		if !part.HasHessian() {
			return errors.New("newton needs every private term to be a loss or to have a Hessian")
		}
		quadratic, separable := part.Form().Quadratic != nil, part.Form().Separable != nil
		for k, p := range q.probes {
			t, value := sums.tallies[k], weight*part.Value(p.x)
			t.head[sumSmoothed] += value
			t.head[sumExact] += value
			count(&t.head[sumVarying], !quadratic && !separable)
			if t.hessian != nil {
				part.AddHessian(t.hessian, weight, p.x)
			}
			if t.gradient == nil {
				continue
			}
			clear(gradient)
			part.AddGradient(gradient, weight, p.x)
			for j, g := range gradient {
				t.gradient[j] += g
				t.size[j] += math.Abs(g)
			}
		}
	}
	for k, ray := range q.rays {
		slope := certificate.FinalSlope(s.smooth, q.frame.Uncentred(ray))
		count(&sums.rays[k][rayRises], !(slope <= 0))
		addFinalSlope(sums.rays[k], weight*slope)
	}
	return nil
}

// send adds sums to part, in the frame and with the Hessians cut to triangles.
func (s *site) send(part []float64, q *request, inFrame bool) {
	n := s.n
	from, to := q.view(s.sums, n, n*n), q.view(part, n, matrix.Triangle(n))
	for k, t := range from.tallies {
		if t.gradient != nil && !inFrame {
			q.frame.PullGradient(t.gradient)
			for j, shift := range q.frame.Shift {
				t.size[j] += math.Abs(shift) * t.size[q.frame.Pivot]
			}
		}
		if t.hessian != nil && !inFrame && q.frame.Shift != nil {
			simd.Symmetrise(t.hessian, n)
			q.frame.PullHessian(t.hessian, n)
		}
		floats.Add(to.tallies[k].head, t.head)
		floats.Add(to.tallies[k].gradient, t.gradient)
		floats.Add(to.tallies[k].size, t.size)
		matrix.AddPacked(to.tallies[k].hessian, t.hessian, n)
	}
	for k, ray := range from.rays {
		floats.Add(to.rays[k], ray)
	}
}
