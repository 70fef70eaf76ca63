package dataset

import (
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/source"
	"github.com/ringsolve/ringsolve/internal/data/table"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// readDense reads a plain list of columns straight into the design matrix, with no table between.
func readDense(origin *source.Origin, from table.Source, s Selection, target cell.Field, gaps table.Gaps) (*Rows, error) {
	planner := table.NewPlanner(origin, from.Header(), s.search(gaps).Names, s.Format, s.MissingValues, gaps)
	targetPlace := -1
	if gaps != table.Keep || s.Target != "" && planner.Has(s.Target) {
		targetPlace = planner.Find(s.Target)
	}
	categories := s.levelsByKey()
	feature := func(name, title string) cell.Field {
		if levels := categories[NameKey(name)]; levels != nil {
			return cell.Field{Kind: cell.Category, Name: name, Title: title, Labels: cell.NewLabels(levels)}
		}
		return cell.Field{Kind: cell.Number, Name: name, Title: title, Advice: table.NumberAdvice, Met: &cell.Dictionary{}}
	}
	for _, name := range s.Features {
		planner.Use(planner.Find(name), feature(name, table.Title(name)))
	}
	if s.Features == nil && targetPlace >= 0 {
		for _, other := range planner.Others(targetPlace, slices.Sorted(maps.Keys(s.Categories))) {
			planner.Use(other.Place, feature(other.Name, other.Title))
		}
	}
	planner.Use(targetPlace, target)
	p, err := planner.Plan()
	if err != nil {
		return nil, err
	}
	p.KeepsEmptyRows = gaps == table.Keep
	d := newDesign(p.Fields, targetPlace >= 0, s.Intercept)
	c, err := table.Collect(origin, from, p, d)
	if err != nil {
		return nil, err
	}
	rows := &Rows{Features: []string{}, Matrix: d.close(c.Rows), Target: d.target, Dropped: c.Dropped}
	for k, f := range d.features {
		rows.Features = append(rows.Features, f.Name)
		rows.noteRarest(f.Name, d.levelCounts[k])
		if c.HasLabels(k) {
			rows.YesNo = append(rows.YesNo, f.Name)
		}
	}
	return rows, nil
}

// design is a store that expands levels, and adds the intercept. A target is the last field.
type design struct {
	features                        []cell.Field
	hasTarget, intercept, hasLevels bool

	out    matrix.Dense
	target []float64
	// levelCounts has, for each category's field, how often each level occurs.
	levelCounts [][]int
	counting    sync.Mutex
}

func newDesign(fields []cell.Field, hasTarget, intercept bool) *design {
	d := &design{features: fields, hasTarget: hasTarget, intercept: intercept, levelCounts: make([][]int, len(fields))}
	if hasTarget {
		d.features = fields[:len(fields)-1]
	}
	if intercept {
		d.out.Cols++
	}
	for k := range d.features {
		f := &d.features[k]
		d.out.Cols += variablesOf(f)
		if f.Kind == cell.Category {
			d.hasLevels, d.levelCounts[k] = true, make([]int, len(f.Labels.List))
		}
	}
	return d
}

func variablesOf(f *cell.Field) int {
	if f.Kind == cell.Category {
		return len(f.Labels.List) - 1
	}
	return 1
}

func (d *design) RowBytes() int { return 8 * (d.out.Cols + 1) }

func (d *design) Open(rows int) { d.allocate(rows, d.out.Cols) }

// OpenStage lays a run's fields one after another, no earlier than where its rows will be.
func (d *design) OpenStage(rows int) table.Stage {
	stride := max(d.out.Cols, len(d.levelCounts))
	d.allocate(rows, stride)
	return func(field, first, count int) []float64 { return d.out.Data[first*stride+field*count:][:count] }
}

func (d *design) allocate(rows, stride int) {
	d.out.Rows, d.out.Data = rows, matrix.Allocate[float64](rows*stride)
	if d.hasTarget {
		d.target = make([]float64, rows)
	}
}

func (d *design) close(rows int) *matrix.Dense {
	if d.hasTarget {
		d.target = slices.Clip(d.target[:rows])
	}
	return &matrix.Dense{Rows: rows, Cols: d.out.Cols, Data: slices.Clip(d.out.Data[:rows*d.out.Cols])}
}

func (d *design) Put(b *table.Block, first int) {
	for i := range b.Rows() {
		values, row := b.Row(i), d.out.Row(first+i)
		if d.hasLevels {
			expandLevels(row, values, d.features)
		} else {
			copy(row, values[:len(d.features)])
		}
		if d.intercept {
			row[len(row)-1] = 1
		}
		if d.hasTarget {
			d.target[first+i] = values[len(values)-1]
		}
	}
	d.counting.Lock()
	defer d.counting.Unlock()
	for k, counts := range d.levelCounts {
		for i := 0; counts != nil && i < b.Rows(); i++ {
			if level := b.Row(i)[k]; !math.IsNaN(level) {
				counts[int(level)]++
			}
		}
	}
}

// expandLevels writes values to a row, with a place for each level but a category's first.
func expandLevels(row, values []float64, features []cell.Field) {
	clear(row)
	for k := range features {
		value, width := values[k], variablesOf(&features[k])
		switch {
		case features[k].Kind != cell.Category || math.IsNaN(value):
			for j := range width {
				row[j] = value
			}
		case value > 0:
			row[int(value)-1] = 1
		}
		row = row[width:]
	}
}
