package table

import (
	"cmp"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/source"
)

// Source is data in named columns, in any format.
type Source interface {
	Header() Header
	// Scan reads the plan's fields. It opens the collector, and then hands it all rows in blocks.
	Scan(p *Plan, into *Collector) error
}

// Store keeps the rows of a scan, in whatever form its user needs.
type Store interface {
	// RowBytes is the memory that a row takes.
	RowBytes() int
	// Open makes room for at most so many rows.
	Open(rows int)
	// Put stores a block's rows from row first on. Calls may be concurrent.
	Put(b *Block, first int)
	// OpenStage is Open, and lends the room as a stage. A store that keeps no rows returns nil.
	OpenStage(rows int) Stage
}

// Stage returns room for one field of a run of rows. With it a source can read a whole column before the next, with no memory of its own.
// Runs must not overlap. Each keeps its values until a block of its own rows, or of later ones, is stored.
type Stage func(field, first, count int) []float64

// Collector does what is the same for all formats: it drops rows, checks that a column is of one type, and looks for a summary row.
// A source calls Prepare, Reserve and Store on each block. Only Reserve must be called by one goroutine at a time, in the rows' order.
type Collector struct {
	// Rows counts the rows that were stored, and Dropped those left out for a missing cell.
	Rows, Dropped int

	origin         *source.Origin
	plan           *Plan
	store          Store
	room, reserved int
	census         []census
	footer         footer
	// queue holds the blocks of a source that cannot count its rows beforehand.
	queue       []*Block
	queued      int
	queuedBytes float64
}

// Collect reads a source into a store.
func Collect(origin *source.Origin, from Source, p *Plan, into Store) (*Collector, error) {
	c := newCollector(origin, p, into)
	c.footer.watched = watchedFields(p)
	if err := from.Scan(p, c); err != nil {
		return nil, err
	}
	if err := c.judgeFooter(from); err != nil {
		return nil, err
	}
	for k := range p.Fields {
		if err := c.census[k].check(origin, &p.Fields[k]); err != nil {
			return nil, err
		}
	}
	return c, nil
}

func newCollector(origin *source.Origin, p *Plan, into Store) *Collector {
	return &Collector{origin: origin, plan: p, store: into, census: make([]census, len(p.Fields))}
}

// HasLabels reports whether the cells of field k were labels, or yes and no.
func (c *Collector) HasLabels(k int) bool { return c.census[k].labels > 0 }

// Afford refuses so many rows if they do not fit in memory beside the labels met so far, and extra bytes.
func (c *Collector) Afford(rows int, extra float64) error {
	if rows > math.MaxInt32 {
		return c.origin.Fault(0, "there are more than %d rows", math.MaxInt32).WithFix("divide the rows among more sites")
	}
	for k := range c.plan.Fields {
		if f := &c.plan.Fields[k]; f.Kind >= cell.Detected {
			extra += float64(f.Met.Bytes())
		}
	}
	return c.origin.Afford(float64(rows)*float64(c.store.RowBytes()) + extra)
}

// Open makes room for at most so many rows.
func (c *Collector) Open(rows int) error {
	if err := c.Afford(rows, 0); err != nil {
		return err
	}
	c.room = rows
	c.store.Open(rows)
	return nil
}

// OpenStage is Open for a source that reads a column at a time, with buffers of so many bytes. The stage may be nil.
func (c *Collector) OpenStage(rows int, buffers float64) (Stage, error) {
	if c.KeepsRows() { // a stage has a place for every field, also for those that a matrix keeps apart or has no column for
		buffers += float64(rows) * float64(max(8, 8*len(c.plan.Fields)+8-c.store.RowBytes()))
	}
	if err := c.Afford(rows, buffers); err != nil {
		return nil, err
	}
	c.room = rows
	return c.store.OpenStage(rows), nil
}

// KeepsRows is false for a store that only counts, and so has no stage.
func (c *Collector) KeepsRows() bool { return c.store.RowBytes() > 0 }

// NewBlock returns an empty block, whose cells the reader will read.
func (c *Collector) NewBlock(reader cell.Reader) *Block {
	return &Block{Reader: reader, width: len(c.plan.Fields)}
}

// Prepare does the work on a block that needs no other.
func (c *Collector) Prepare(b *Block) {
	b.takeCensus(c.plan.Fields)
	b.ending.take(b, c.footer.watched, c.plan.Gaps)
	b.dropped = 0
	if c.plan.Gaps == Drop && b.Reader.GaveNaN {
		b.dropIncomplete()
	}
}

// Reserve claims room for a block.
func (c *Collector) Reserve(b *Block) error {
	b.first = c.reserved
	c.reserved += b.Rows()
	if c.reserved > c.room {
		return c.origin.Changed()
	}
	if b.filled > 0 {
		c.Rows = b.first + b.filled
	}
	c.Dropped += b.dropped
	c.footer.add(&b.ending)
	for k := range c.census {
		if len(b.census) > 0 {
			c.census[k].merge(b.census[k])
		} else if b.Rows() > 0 {
			c.census[k].merge(census{numbers: b.Rows(), numberLine: int(b.Lines[0])})
		}
	}
	if b.Reader.GaveNaN {
		return c.Afford(c.room, 0)
	}
	return nil
}

// Store fills the room that a block has claimed.
func (c *Collector) Store(b *Block) { c.store.Put(b, b.first) }

// Add takes all three steps, for a source that reads on one goroutine.
func (c *Collector) Add(b *Block) error {
	c.Prepare(b)
	if err := c.Reserve(b); err != nil {
		return err
	}
	c.Store(b)
	return nil
}

// Queue takes a block from a source that cannot count its rows beforehand, and so does not call Open. It returns the block to fill next.
func (c *Collector) Queue(b *Block) (*Block, error) {
	if !c.KeepsRows() {
		c.room += b.Rows()
		defer b.Reset()
		return b, cmp.Or(c.Afford(c.room, 0), c.Add(b))
	}
	c.Prepare(b)
	next := c.NewBlock(b.Reader)
	next.Reset()
	next.Values = b.Values[:0]
	b.Values = slices.Clone(b.Values[:b.Rows()*b.width])
	c.queue, c.queued = append(c.queue, b), c.queued+b.Rows()
	c.queuedBytes += float64(8*cap(b.Values) + 4*cap(b.Lines))
	return next, c.Afford(c.queued, c.queuedBytes)
}

// Flush stores the queued blocks.
func (c *Collector) Flush() error {
	if err := c.Open(c.queued); err != nil {
		return err
	}
	for k, b := range c.queue {
		if err := c.Reserve(b); err != nil {
			return err
		}
		c.Store(b)
		c.queue[k] = nil
	}
	return nil
}
