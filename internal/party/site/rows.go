package site

import (
	"crypto/sha256"
	"encoding/binary"
	"hash"
	"reflect"
	"slices"

	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// rowCache keeps a job's rows while it is opened again, as after another site's restart.
type rowCache struct {
	selection dataset.Selection
	rows      *dataset.Rows
	sum       []byte
}

// readRows returns the rows that model selects, or nil if the site has none to give.
func (s *Site) readRows(model *problemfile.Model, cache *rowCache) (*dataset.Rows, error) {
	if model == nil || s.spec.Data == "" {
		return nil, nil
	}
	selection := model.Selection
	if err := s.checkSelection(selection); err != nil {
		return nil, err
	}
	selection.Format, selection.MaxBytes = s.spec.Format, s.maxBytes
	if s.spec.Columns != nil {
		selection.Columns = s.spec.Columns
	}
	rows, err := cache.read(s.spec.Data, selection)
	if selection.Features == nil && !s.allowsAllOf(rows) {
		return nil, s.refuseOpenFeatures()
	}
	if err != nil {
		return nil, err
	}
	return rows, s.checkRows(rows)
}

func (c *rowCache) read(path string, selection dataset.Selection) (*dataset.Rows, error) {
	if c.rows != nil {
		resolved := c.selection
		resolved.Features, resolved.FeatureCount = c.rows.Features, c.rows.FeatureCount
		if reflect.DeepEqual(selection, c.selection) || reflect.DeepEqual(selection, resolved) {
			return c.rows, nil
		}
	}
	*c = rowCache{} // so that two copies are never held at once
	rows, err := dataset.ReadRows(path, selection)
	if err != nil {
		return nil, err
	}
	*c = rowCache{selection: selection, rows: rows}
	return rows, nil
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
