package path

import "slices"

const (
	// seedResidual is how near their answers the fits to all rows must be for the folds to start from them.
	// Where a pass costs less than a round's wait, which is up to cheapPass multiply-adds, one step is enough.
	seedResidual, cheapSeedResidual = 2e-3, 0.9
	cheapPass                       = 1 << 28
)

// seeds is a round's questions that start some folds at the fits to all rows. A fold's fit is near that
// one, and one pass over the rows gives the gradients there of all folds.
type seeds struct {
	*batch
	started []*chain
	sheet   sheet
	// anchored has the places that get Hessians by fold. If those would be too large, the folds borrow the pooled ones.
	anchored []int
}

// canSeed reports whether the fits to all rows are near enough to their answers.
func (b *batch) canSeed() bool {
	if len(b.chains) == 0 || b.chains[0].fold > 0 {
		return true
	}
	lead, goal := b.chains[0], seedResidual
	_, fits := b.count()
	if b.Problem.Model.Stored <= cheapPass/fits && len(b.all) <= fewVariables {
		goal = cheapSeedResidual
	}
	far := func(f *fit) bool { return !f.done && (f.x == nil || f.expected() > goal) }
	return lead.next == lead.end && !slices.ContainsFunc(lead.fits, far)
}

func (b *batch) planSeeds(started []*chain) *seeds {
	s := &seeds{batch: b, started: started}
	if started == nil {
		return s
	}
	points := make([][]float64, len(b.lambdas))
	for l := range points {
		points[l] = b.centred(b.before(0, l+1), b.all)
	}
	lead := b.chains[0]
	if lead.fold == 0 {
		for _, f := range lead.fits {
			if !f.done && f.trial != nil {
				points[f.place] = f.trial
			}
		}
	}
	s.sheet = sheet{variables: b.all, probes: []probe{{detail: withSize, points: points}}}
	for _, c := range started {
		s.sheet.spread = append(s.sheet.spread, b.folds[c.fold].label)
	}
	count := firstAnchors
	if started[0].isQuadratic() {
		count = 1
	}
	if count*len(started)*triangle(len(b.all)) <= b.budget {
		s.anchored = spaceOut(points, b.units, count)
	}
	for _, l := range s.anchored {
		s.sheet.hessians = append(s.sheet.hessians, hessianProbe{point: points[l]})
	}
	return s
}

// share gives each fold its fits, and returns the orders that the answer is to.
func (s *seeds) share(answer *reader) (orders []*order) {
	for _, c := range s.started {
		c.setVariables(s.all)
		c.next = c.end
		for l, x := range s.sheet.probes[0].points {
			c.fits = append(c.fits, newFit(l, s.lambdas[l]))
			c.fits[l].restartAt(x)
			c.fits[l].rate = goodRate
		}
		for i := 0; s.anchored == nil && !c.isQuadratic() && i < len(s.pooled); i++ {
			c.anchors = append(c.anchors, s.pooled[i])
			c.anchors[i].shared = true
		}
		o := &order{chain: c, anchored: gather(c.fits, s.anchored)}
		o.asked[withSize] = slices.Clone(c.fits)
		share(answer, []*order{o})
		orders = append(orders, o)
	}
	if s.started != nil && s.next == len(s.folds) {
		s.pooled, s.seededAll = nil, true
	}
	return orders
}
