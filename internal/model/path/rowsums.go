package path

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/parallel"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

const (
	// productSpeed is about how many multiply-adds of a matrix product cost as much as one of a plain pass.
	productSpeed = 16
	// cachedEntries is how many entries of Hessians are summed side by side.
	cachedEntries = 1 << 15
)

// run is the places, in a site's order by label, of rows that share a label.
type run struct {
	label    label
	from, to int
}

// rowSums answers sheets for a loss that is a sum over rows. The gradients at many points are two
// matrix products: the rows times the points, and the slopes times the rows.
type rowSums struct {
	// rows has its vectors in order, and its matrix as it was.
	rows  datafit.Rows
	order []int32
	runs  []run
}

func newRowSums(rows *datafit.Rows, labels []label) *rowSums {
	s := &rowSums{rows: *rows, order: upTo[int32](len(labels))}
	slices.SortStableFunc(s.order, func(a, b int32) int { return cmp.Compare(labels[a], labels[b]) })
	for _, vector := range []*[]float64{&s.rows.Target, &s.rows.Weights, &s.rows.Offset, &s.rows.Trials} {
		*vector = gather(*vector, s.order)
	}
	for k, i := range s.order {
		if k == 0 || labels[i] != labels[s.order[k-1]] {
			s.runs = append(s.runs, run{label: labels[i], from: k})
		}
		s.runs[len(s.runs)-1].to = k + 1
	}
	return s
}

func upTo[I int | int32](n int) []I {
	all := make([]I, n)
	for i := range all {
		all[i] = I(i)
	}
	return all
}

func (s *rowSums) answer(dst []float64, q *request, sh *sheet) error {
	if len(sh.spread) == 0 {
		s.add(dst, q, sh, s.runs)
	} else {
		s.spread(dst, q, sh)
	}
	return nil
}

// spread makes each answer the sum of the other folds' parts. The total less its own part could cancel.
func (s *rowSums) spread(dst []float64, q *request, sh *sheet) {
	length, held := sh.foldLength(q.n), make([][]run, len(sh.spread))
	var never []run
	for _, r := range s.runs {
		if k := slices.Index(sh.spread, r.label); k >= 0 {
			held[k] = append(held[k], r)
		} else {
			never = append(never, r)
		}
	}
	parts, others := make([]float64, len(dst)), make([]float64, length)
	s.add(others, q, sh, never)
	for k := range sh.spread {
		part := parts[k*length:][:length]
		s.add(part, q, sh, held[k])
		copy(dst[k*length:], others)
		floats.Add(others, part)
	}
	clear(others)
	for k := range slices.Backward(sh.spread) {
		answer, part := reader{dst[k*length:][:length]}, reader{parts[k*length:][:length]}
		floats.Add(answer.rest, others)
		floats.Add(others, part.rest)
		for _, p := range sh.probes {
			for range p.points {
				answer.tally(p.detail, len(sh.variables), q.n).losses[1] = part.tally(p.detail, len(sh.variables), q.n).losses[0]
			}
		}
	}
}

// add adds one answer to the sheet, from the rows of runs.
func (s *rowSums) add(dst []float64, q *request, sh *sheet, runs []run) {
	width := len(sh.variables)
	if sh.asks(withScan) {
		width = q.n
	}
	blocks, rows := cut(runs, blockRows(s.rows.Matrix, width))
	if rows == 0 {
		return
	}
	out := reader{dst}
	tallies := out.take(sh.tallyLength(q.n))
	if len(tallies) > 0 {
		points := make([]simd.Panel, len(sh.probes))
		for i, p := range sh.probes {
			setRows(&points[i], p.points, len(sh.variables))
		}
		parallel.Sum(tallies, len(blocks), rows*len(tallies)/productSpeed, func(partial []float64, from, to int) {
			s.addTallies(partial, q, sh, points, blocks[from:to])
		})
	}
	blocks, _ = cut(runs, blockRows(s.rows.Matrix, len(sh.variables)))
	group := min(simd.Group, max(1, cachedEntries/max(1, triangle(len(sh.variables)))))
	groups := slices.Collect(slices.Chunk(sh.hessians, group))
	work, answers := rows*len(out.rest)/productSpeed, make([][]float64, len(sh.hessians))
	for i := range answers {
		answers[i] = out.take(sh.hessians[i].length())
	}
	parallel.For(len(groups), work, func(from, to int) {
		for i := from; i < to; i++ {
			s.addHessians(answers[i*group:], q, sh, groups[i], blocks)
		}
	})
}

// cut splits runs into blocks of at most so many rows, and counts the rows.
func cut(runs []run, most int) (blocks []run, rows int) {
	for _, r := range runs {
		for from := r.from; from < r.to; from += most {
			blocks = append(blocks, run{r.label, from, min(from+most, r.to)})
		}
		rows += r.to - r.from
	}
	return blocks, rows
}

func setRows(panel *simd.Panel, rows [][]float64, columns int) {
	panel.Reset(len(rows), columns)
	for k, row := range rows {
		copy(panel.Row(k), row)
	}
}

func (s *rowSums) addTallies(dst []float64, q *request, sh *sheet, points []simd.Panel, blocks []run) {
	w := borrowWorkspace(s.rows.Matrix, q.centre, sh.variables, sh.asks(withScan))
	defer w.release()
	m, out, tallies := len(sh.variables), reader{dst}, make([][]tally, len(sh.probes))
	w.sums = slices.Grow(w.sums[:0], len(sh.probes))[:len(sh.probes)]
	for i, p := range sh.probes {
		w.sums[i].reset(p.detail, len(p.points), m, q.n)
		for range p.points {
			tallies[i] = append(tallies[i], out.tally(p.detail, m, q.n))
		}
	}
	for _, b := range blocks {
		w.load(s.order[b.from:b.to])
		for i, p := range sh.probes {
			w.block.multiply(&w.products, &points[i])
			if len(sh.spread) == 0 && b.label == p.fold {
				for k, t := range tallies[i] {
					t.losses[1] += s.rows.Evaluate(b.from, nil, nil, w.products.Row(k))
				}
				continue
			}
			w.slopes.Reshape(len(p.points), b.to-b.from)
			for k, t := range tallies[i] {
				t.losses[0] += s.rows.Evaluate(b.from, w.slopes.Row(k), nil, w.products.Row(k))
			}
			w.sums[i].add(w.block, w.whole, &w.slopes)
		}
	}
	for i := range tallies {
		for k, t := range tallies[i] {
			addRow(t.gradient, &w.sums[i].gradients, k)
			addRow(t.size, &w.sums[i].sizes, k)
			addRow(t.scan, &w.sums[i].scans, k)
		}
	}
}

// addRow adds row k of a panel to dst, unless that was not asked for.
func addRow(dst []float64, panel *simd.Panel, k int) {
	if len(dst) > 0 {
		floats.Add(dst, panel.Row(k))
	}
}

// addHessians loads each block once for all the probes.
func (s *rowSums) addHessians(dst [][]float64, q *request, sh *sheet, probes []hessianProbe, blocks []run) {
	w := borrowWorkspace(s.rows.Matrix, q.centre, sh.variables, false)
	defer w.release()
	m := len(sh.variables)
	w.points.Reshape(len(probes), m)
	for k, p := range probes {
		copy(w.points.Row(k), p.point)
	}
	for _, b := range blocks {
		w.load(s.order[b.from:b.to])
		w.block.multiply(&w.products, &w.points)
		w.slopes.Reshape(1, b.to-b.from)
		for k, p := range probes {
			if len(sh.spread) == 0 && b.label == p.fold {
				continue
			}
			curves := w.slopes.Row(0)
			s.rows.Evaluate(b.from, nil, curves, w.products.Row(k))
			if len(p.rows) > 0 {
				w.block.addGramRows(dst[k], curves, p.rows)
			} else {
				w.block.addGram(dst[k], curves)
			}
		}
	}
}
