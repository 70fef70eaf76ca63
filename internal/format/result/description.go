package result

import (
	"encoding/json"
	"io"

	"github.com/ringsolve/ringsolve/internal/model/describe"
)

// Description is the pooled columns of a model, summarised.
type Description struct {
	Name string
	// Subset is the model's, within which the columns are described.
	Subset string
	// MinCellRows is the largest of the sites' policies. Counts below it are hidden.
	MinCellRows int
	Columns     []describe.Summary
	Sites       []Site
	Warnings    []string
}

// describedColumn has either a mean and a deviation, or levels.
type describedColumn struct {
	Rows    Number          `json:"rows"`
	Missing Number          `json:"missing"`
	Mean    *Number         `json:"mean,omitempty"`
	SD      *Number         `json:"sd,omitempty"`
	Levels  ordered[Number] `json:"levels,omitzero"`
	Other   Number          `json:"other,omitzero"`
}

// ordered is a JSON object that keeps the order of its keys.
type ordered[T Number | describedColumn] []keyed[T]

type keyed[T Number | describedColumn] struct {
	key   string
	value T
}

func (o ordered[T]) MarshalJSON() ([]byte, error) {
	text := []byte("{")
	for i, entry := range o {
		pair, err := json.Marshal(map[string]T{entry.key: entry.value})
		if err != nil {
			return nil, err
		}
		if i > 0 {
			text = append(text, ',')
		}
		text = append(text, pair[1:len(pair)-1]...)
	}
	return append(text, '}'), nil
}

// WriteJSON writes the description, with null for each figure that is hidden.
func (d *Description) WriteJSON(w io.Writer) error {
	var columns ordered[describedColumn]
	for _, s := range d.Columns {
		c := describedColumn{Rows: Number(s.Rows), Missing: Number(s.Missing), Other: Number(s.Other)}
		if s.Levels == nil {
			c.Mean, c.SD = new(Number(s.Mean)), new(Number(s.Deviation))
		} else {
			c.Levels = ordered[Number]{}
		}
		for k, level := range s.Levels {
			c.Levels = append(c.Levels, keyed[Number]{level, Number(s.Counts[k])})
		}
		columns = append(columns, keyed[describedColumn]{s.Name, c})
	}
	out := json.NewEncoder(w)
	out.SetIndent("", "  ")
	return out.Encode(struct {
		Version     int                      `json:"version"`
		Name        string                   `json:"name"`
		Subset      string                   `json:"subset,omitempty"`
		MinCellRows int                      `json:"min_cell_rows"`
		Warnings    []string                 `json:"warnings,omitempty"`
		Columns     ordered[describedColumn] `json:"columns"`
		Sites       []Site                   `json:"sites"`
	}{Version, d.Name, d.Subset, d.MinCellRows, d.Warnings, columns, d.Sites})
}
