package parquet

import (
	"cmp"
	"errors"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/source"
	"github.com/ringsolve/ringsolve/internal/data/table"
)

// runValues is the size of a run of rows, which stays in a core's cache while it is turned from columns into rows.
const runValues = 1 << 15

// Scan reads the plan's columns, and no others. Each goes whole to the store's stage, so few pages are held at once.
func (f *File) Scan(p *table.Plan, into *table.Collector) error {
	cursors := make([]*cursor, len(p.Fields))
	for j, column := range f.file.Root().Columns() {
		slot := p.Slots[j]
		if slot < 0 {
			continue
		}
		field := &p.Fields[slot]
		cursors[slot] = &cursor{origin: f.Origin, field: field, slot: slot, reader: cell.Reader{Mark: f.mark, PointIsPlain: true}}
		switch {
		case column.Leaf() && !column.Repeated() && column.Index() < len(f.leaves):
			cursors[slot].column, cursors[slot].element = column, f.leaves[column.Index()]
		case field.Kind != cell.Surveyed:
			return f.Fault(0, "%s holds lists or records, not single values", field.Title).WithFix("leave it out of the model, or flatten it")
		}
	}
	return f.guard(func() error {
		atOnce := len(cursors)
		if into.KeepsRows() {
			atOnce = min(atOnce, workers())
		}
		rows, buffers, err := f.measure(cursors, atOnce)
		if err != nil {
			return err
		}
		if buffers <= source.LeastScratch {
			buffers = 0
		}
		stage, err := into.OpenStage(rows, buffers)
		if err != nil {
			return err
		}
		return f.readGroups(cursors, stage, into)
	})
}

func workers() int { return min(runtime.GOMAXPROCS(0), 8) }

func (f *File) readGroups(cursors []*cursor, stage table.Stage, into *table.Collector) error {
	run, batch := 1+runValues/max(1, len(cursors)), math.MaxInt32
	if stage == nil { // the columns advance side by side, a run at a time
		room := make([]float64, run*len(cursors))
		stage, batch = func(field, _, count int) []float64 { return room[field*run:][:count] }, run
	}
	block, first := into.NewBlock(cell.Reader{}), 0
	for _, group := range f.file.RowGroups() {
		chunks := group.ColumnChunks()
		for end := first + int(group.NumRows()); first < end; {
			last := first + min(batch, end-first)
			gaveNaN, err := f.eachColumn(cursors, func(c *cursor) (err error) {
				c.start(chunks)
				for at := first; at < last && err == nil; at += run {
					err = c.fill(stage(c.slot, at, min(run, last-at)), at)
				}
				if last == end {
					c.stop()
				}
				return err
			})
			for ; first < last && err == nil; first = min(first+run, last) {
				block.Gather(stage, first, min(run, last-first))
				block.Reader.GaveNaN = gaveNaN
				err = into.Add(block)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// eachColumn shares the columns among the cores. Its error is the first in the order of the rows.
func (f *File) eachColumn(cursors []*cursor, read func(*cursor) error) (gaveNaN bool, err error) {
	failures := make([]error, len(cursors))
	var taken atomic.Int64
	var group sync.WaitGroup
	for range workers() {
		group.Go(func() {
			for k := taken.Add(1) - 1; k < int64(len(cursors)); k = taken.Add(1) - 1 {
				failures[k] = f.guard(func() error { return read(cursors[k]) })
			}
		})
	}
	group.Wait()
	if faults := usererr.All(errors.Join(failures...)); len(faults) > 0 {
		return false, slices.MinFunc(faults, func(a, b *usererr.Error) int { return cmp.Compare(a.Line, b.Line) })
	}
	for _, c := range cursors {
		gaveNaN, c.reader.GaveNaN = gaveNaN || c.reader.GaveNaN, false
	}
	return gaveNaN, nil
}
