package site

import (
	"crypto/sha256"
	"encoding/binary"
	"hash"
	"maps"
	"reflect"
	"slices"

	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/model/design"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/party/jobspec"
)

// request is all that decides a site's rows, but for what the sites agree on.
type request struct {
	path      string
	selection dataset.Selection
	// The rest are zero for a plain list of columns.
	spec       design.Spec
	loss       string
	site       design.Site
	describing bool
}

// rowCache keeps a job's rows while it is opened again, as after another site's restart.
type rowCache struct {
	asked request
	// frame waits for the sites to agree. Then it gives way to rows, which were built under found.
	frame *design.Frame
	found *design.Found
	rows  *design.Rows
	sum   []byte
}

// read returns the site's rows, or nil if it has none to give yet, and tells the reply of them.
// Where the brief leaves the variables open, the one returned has them as this site alone would.
func (s *Site) read(brief jobspec.Brief, cache *rowCache, reply *jobspec.Reply) (settled jobspec.Brief, rows *design.Rows, err error) {
	switch {
	case brief.Model == nil || s.spec.Data == "":
		return brief, nil, nil
	case brief.HasDesign():
		settled, rows, err = s.readDesigned(brief, cache, reply)
	default:
		settled, rows, err = s.readListed(brief, cache, reply)
	}
	if rows == nil || err != nil {
		return settled, nil, err
	}
	if err := s.checkRows(rows); err != nil {
		return settled, nil, err
	}
	reply.Rows, reply.Dropped, reply.YesNo, reply.Warnings = len(rows.Target), rows.Dropped, rows.YesNo, rows.Warnings
	return settled, rows, nil
}

// readListed reads a plain list of columns straight into the matrix.
func (s *Site) readListed(brief jobspec.Brief, cache *rowCache, reply *jobspec.Reply) (jobspec.Brief, *design.Rows, error) {
	selection := brief.Model.Selection
	named := slices.Concat([]string{selection.Target}, selection.Features, slices.Collect(maps.Keys(selection.Categories)))
	if err := s.checkModel(selection, named, nil); err != nil {
		return brief, nil, err
	}
	rows, err := cache.read(request{path: s.spec.Data, selection: s.ownSelection(selection)})
	if selection.Features == nil && !s.allowsAllOf(rows) {
		return brief, nil, s.refuseOpenFeatures()
	}
	if err == nil && brief.FeaturesOpen() {
		reply.Features, reply.FeatureCount = rows.Features, rows.FeatureCount
		brief = brief.WithFeatures(rows.Features, rows.FeatureCount)
	}
	return brief, rows, err
}

// ownSelection adds what the site says of its own data.
func (s *Site) ownSelection(selection dataset.Selection) dataset.Selection {
	selection.Format, selection.MaxBytes = s.spec.Format, s.options.MaxBytes
	if s.spec.Columns != nil {
		selection.Columns = s.spec.Columns
	}
	return selection
}

func (c *rowCache) read(asked request) (*design.Rows, error) {
	if c.rows != nil {
		resolved := c.asked
		resolved.selection.Features, resolved.selection.FeatureCount = c.rows.Features, c.rows.FeatureCount
		if reflect.DeepEqual(asked, c.asked) || reflect.DeepEqual(asked, resolved) {
			return c.rows, nil
		}
	}
	*c = rowCache{} // so that two copies are never held at once
	rows, err := dataset.ReadRows(asked.path, asked.selection)
	if err != nil {
		return nil, err
	}
	*c = rowCache{asked: asked, rows: &design.Rows{Rows: *rows}}
	return c.rows, nil
}

// digest covers the numbers that the model sees, not the file: saving it in another way changes nothing.
func (c *rowCache) digest() []byte {
	if c.sum == nil && c.rows != nil {
		h := sha256.New()
		hashNumbers(h, c.rows.Target)
		switch a := c.rows.Matrix.(type) {
		case *matrix.Dense:
			hashNumbers(h, a.Data)
		case *matrix.Sparse:
			lengths := make([]int32, a.Rows)
			for i := range lengths {
				lengths[i] = int32(a.Start[i+1] - a.Start[i])
			}
			hashNumbers(h, lengths)
			hashNumbers(h, a.Index)
			hashNumbers(h, a.Value)
		}
		// A role that the model lacks adds nothing, so the digests in stored checkpoints still hold.
		for _, role := range [][]float64{c.rows.Weights, c.rows.Trials, c.rows.Offset, c.rows.Time, c.rows.Fold} {
			hashNumbers(h, role)
		}
		hashNumbers(h, c.rows.Strata)
		hashNumbers(h, c.rows.Cluster)
		c.sum = h.Sum(nil)
	}
	return slices.Clone(c.sum)
}

func hashNumbers[T int32 | float64](h hash.Hash, numbers []T) {
	var buffer []byte
	for chunk := range slices.Chunk(numbers, 4096) {
		buffer, _ = binary.Append(buffer[:0], binary.LittleEndian, chunk) // fails only for other types
		h.Write(buffer)
	}
}
