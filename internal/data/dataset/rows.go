// Package dataset is the door to a site's data: it finds the format, and returns a table, a model's rows, a matrix or an image.
package dataset

import (
	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/table"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// InterceptName is the name of the variable that an intercept adds.
const InterceptName = "(intercept)"

// TargetKind says which values a target may hold.
type TargetKind string

// The kinds of target.
const (
	TargetReal   TargetKind = "real"
	TargetBinary TargetKind = "binary" // read as 0 or 1
	TargetCount  TargetKind = "count"  // not negative
)

// Selection says how a file becomes a model's rows. The coordinator sends it to the sites.
type Selection struct {
	// Target is empty for LIBSVM files.
	Target     string     `json:"target,omitempty"`
	TargetKind TargetKind `json:"target_kind"`
	// Positive lists the target's values that mean 1; nil means 1, against 0 or -1.
	Positive []string `json:"positive,omitempty"`
	// Negative lists those that mean 0. With it, any other is an error.
	Negative []string `json:"negative,omitempty"`
	// MissingValues are the model's further codes for a missing value.
	MissingValues table.Codes `json:"missing_values,omitempty"`
	// Features is nil for all other columns, in the file's order.
	Features []string `json:"features,omitzero"`
	// FeatureCount is the width of a LIBSVM file; 0 means its highest index.
	FeatureCount int `json:"feature_count,omitempty"`
	// Columns names the columns of a file that has no header.
	Columns []string `json:"columns,omitempty"`
	// Categories maps a column to its levels, the reference first.
	Categories  map[string][]string `json:"categories,omitempty"`
	Intercept   bool                `json:"intercept"`
	DropMissing bool                `json:"drop_missing,omitempty"`
	// Format overrides what would be detected. It is the site's own, and is never sent.
	Format Format `json:"-"`
	// MaxBytes limits the memory that the rows may take. It is never sent; 0 means the memory of the machine.
	MaxBytes int64 `json:"-"`
}

// HasExactLabels reports whether s has what the first release would misread: negative, codes for a missing value,
// or levels that differ only in case or in a number's spelling.
func (s Selection) HasExactLabels() bool {
	for _, levels := range s.Categories {
		if cell.NewLabels(levels).LookAlike() {
			return true
		}
	}
	return s.Negative != nil || s.MissingValues != nil
}

// Format is what a site says of its own data.
type Format = table.Format

// Rows is a file as a model sees it.
type Rows struct {
	// Features are the columns used, in order. It is nil for LIBSVM files, which set FeatureCount.
	Features     []string
	FeatureCount int
	// Matrix has a column for each variable: levels expanded, and the intercept's ones last.
	Matrix matrix.Matrix
	Target []float64
	// Dropped counts the rows left out for a missing cell.
	Dropped int
	// RarestColumn is the category or binary target with the level that occurs least, RarestCount
	// times. Levels that never occur do not count. It is empty if there is no such column.
	RarestColumn string
	RarestCount  int
	// Reading says how the file was read: encoding, separator, header and so on.
	Reading []string
	// Warnings hold no cell, except in their Private part.
	Warnings []*usererr.Error
	// YesNo lists the features that were written as yes and no.
	YesNo []string
}
