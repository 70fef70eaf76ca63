package path

import "slices"

// seeds is a round's questions that start some folds at the fits to all rows. A fold's fit is near that
// one, and one pass over the rows gives the gradients there of all folds.
type seeds struct {
	*batch
	started []*chain
	points  [][]float64
	// anchored indexes the points that get Hessians: by fold or, where those would be too large, of all rows.
	anchored []int
	pooled   bool
}

// canSeed reports whether the fits to all rows are near enough to their answers.
func (b *batch) canSeed() bool {
	if len(b.chains) == 0 || b.chains[0].fold > 0 {
		return true
	}
	lead := b.chains[0]
	far := func(f *fit) bool { return !f.done && (f.x == nil || f.expected() > seedResidual) }
	return lead.next == lead.end && !slices.ContainsFunc(lead.fits, far)
}

// planSeeds adds the questions to q.
func (b *batch) planSeeds(q *request, folds []*chain) *seeds {
	s := &seeds{batch: b, started: folds}
	if len(folds) == 0 {
		return s
	}
	for l := range b.lambdas {
		from := b.records[0][l].point
		if !from.known {
			from = b.before(0, l)
		}
		s.points = append(s.points, b.centred(from, b.all))
	}
	if lead := b.chains[0]; lead.fold == 0 {
		for _, f := range lead.fits {
			if !f.done {
				s.points[f.place] = f.trial
			}
		}
	}
	count, affordable := firstAnchors, max(1, b.budget/triangle(len(b.all)))
	if folds[0].isQuadratic() {
		count = 1
	}
	s.pooled = count*len(folds) > affordable && !folds[0].isQuadratic()
	s.anchored = spaceOut(s.points, b.units, min(count, affordable))
	byFold, whole := sheet{variables: b.all, probes: []probe{{detail: withSize, points: s.points}}}, sheet{variables: b.all}
	for _, c := range folds {
		byFold.spread = append(byFold.spread, b.folds[c.fold].label)
	}
	for _, l := range s.anchored {
		whole.hessians = append(whole.hessians, hessianProbe{point: s.points[l]})
	}
	if !s.pooled {
		byFold.hessians, whole.hessians = whole.hessians, nil
	}
	q.sheets = append(q.sheets, whole, byFold)
	return s
}

// share gives each fold its fits, and returns the orders that the answer is to.
func (s *seeds) share(answer *reader) (orders []*order) {
	var shared anchors
	for i := 0; s.pooled && i < len(s.anchored); i++ {
		l := s.anchored[i]
		shared = append(shared, anchor{l, s.points[l], s.unpack(answer.take(triangle(len(s.all))), s.all, s.folds[0]), true})
	}
	for _, c := range s.started {
		c.setVariables(s.all)
		c.anchors, c.next = shared, c.end
		for l, x := range s.points {
			c.fits = append(c.fits, newFit(l, s.lambdas[l]))
			c.fits[l].restartAt(x)
		}
		o := &order{chain: c}
		o.asked[withSize] = slices.Clone(c.fits)
		if !s.pooled {
			o.anchored = gather(c.fits, s.anchored)
		}
		share(answer, []*order{o})
		orders = append(orders, o)
	}
	return orders
}
