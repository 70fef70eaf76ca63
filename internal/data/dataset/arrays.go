package dataset

import (
	"io"

	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/market"
	"github.com/ringsolve/ringsolve/internal/data/npy"
	"github.com/ringsolve/ringsolve/internal/data/picture"
	"github.com/ringsolve/ringsolve/internal/data/source"
	"github.com/ringsolve/ringsolve/internal/data/table"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// ReadMatrix reads a finite matrix from delimited text, a workbook, Matrix Market or npy.
func ReadMatrix(path string) (matrix.Matrix, error) { return ReadMatrixWithin(path, 0) }

// ReadMatrixWithin is [ReadMatrix] with a limit on memory; 0 means that of the machine.
func ReadMatrixWithin(path string, maxBytes int64) (matrix.Matrix, error) {
	return source.With(source.New(path, maxBytes), func(s *source.File) (matrix.Matrix, error) { return readArray(s, cell.Number) })
}

// ReadVector reads one row or one column of numbers, which may be infinite, or an image's values.
func ReadVector(path string) ([]float64, error) { return ReadVectorWithin(path, 0) }

// ReadVectorWithin is [ReadVector] with a limit on memory; 0 means that of the machine.
func ReadVectorWithin(path string, maxBytes int64) ([]float64, error) {
	return source.With(source.New(path, maxBytes), func(s *source.File) ([]float64, error) {
		if picture.Is(s) {
			image, err := picture.Read(s)
			return image.Values, err
		}
		a, err := readArray(s, cell.Bound)
		if err != nil {
			return nil, err
		}
		rows, cols := a.Dims()
		if rows > 1 && cols > 1 {
			return nil, s.Fault(0, "a vector must be one row or one column, and this is %d × %d", rows, cols).
				WithFix("keep one column; if the commas in it are decimal marks, replace them by points")
		}
		if dense, isDense := a.(*matrix.Dense); isDense {
			return dense.Data, nil
		}
		if err := s.Afford(8 * float64(rows*cols)); err != nil {
			return nil, err
		}
		values := make([]float64, rows*cols)
		for i := range rows {
			for j := range cols {
				values[i*cols+j] = a.At(i, j)
			}
		}
		return values, nil
	})
}

func readArray(s *source.File, kind cell.Kind) (matrix.Matrix, error) {
	read := readGrid
	switch {
	case s.StartsWith(npy.Magic):
		read = npy.Read
	case market.Is(s):
		read = market.Read
	}
	a, err := read(s, kind)
	if err != nil {
		return nil, err
	}
	if rows, cols := a.Dims(); rows == 0 || cols == 0 {
		return nil, s.Fault(0, "the file holds no numbers").WithFix("export the data again")
	}
	return a, nil
}

func readGrid(s *source.File, kind cell.Kind) (matrix.Matrix, error) {
	t, err := openText(s, Format{}, table.Search{})
	if err == nil && t.MayBeUneven() {
		t, err = openText(s, Format{Separator: ","}, table.Search{})
	}
	if err != nil {
		return nil, err
	}
	p, err := t.PlanGrid(kind)
	if err != nil || len(p.Fields) == 0 {
		return &matrix.Dense{}, err
	}
	d := newDesign(p.Fields, false, false)
	c, err := table.Collect(s.Origin, t, p, d)
	if err != nil {
		return nil, err
	}
	return d.close(c.Rows), nil
}

// ReadImage reads a PNG, JPEG or GIF file as a [picture.Picture]'s values and shape.
func ReadImage(path string) (values []float64, shape []int, err error) {
	return ReadImageWithin(path, 0)
}

// ReadImageWithin is [ReadImage] with a limit on memory; 0 means that of the machine.
func ReadImageWithin(path string, maxBytes int64) (values []float64, shape []int, err error) {
	image, err := source.With(source.New(path, maxBytes), picture.Read)
	return image.Values, image.Shape, err
}

// WriteImage is [picture.Write].
func WriteImage(path string, values []float64, shape []int) error {
	return picture.Write(path, values, shape)
}

// EncodeImage is [picture.Encode].
func EncodeImage(w io.Writer, values []float64, shape []int) error {
	return picture.Encode(w, values, shape)
}
