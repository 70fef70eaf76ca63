package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

const usualSites = 4

// split is a sample on disk, shared among sites.
type split struct {
	sample
	folder string
	files  []string
	// invited gives each site the invite NAME.invite in the folder.
	invited bool
}

func siteName(i int) string { return fmt.Sprint("site", i+1) }

// write shares a sample's rows among sites, in a folder of that name.
func (b *bench) write(name string, s sample, sites int) (split, error) {
	folder, err := filepath.Abs(filepath.Join(b.folder, name))
	if err = errors.Join(err, os.MkdirAll(folder, 0o700)); err != nil {
		return split{}, err
	}
	out, rows := split{sample: s, folder: folder}, len(s.target)
	extension := ".csv"
	if _, sparse := s.a.(*matrix.Sparse); sparse {
		extension = ".libsvm"
	}
	for i := range sites {
		out.files = append(out.files, filepath.Join(folder, siteName(i)+extension))
		if err := s.writeRows(out.files[i], i*rows/sites, (i+1)*rows/sites); err != nil {
			return split{}, err
		}
	}
	return out, nil
}

// writeRows writes dense rows as CSV and sparse ones in LIBSVM's format, the target first in both.
func (s sample) writeRows(path string, from, to int) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	w := bufio.NewWriterSize(file, 1<<20) // Flush reports any error of the writes
	if dense, ok := s.a.(*matrix.Dense); ok {
		fmt.Fprint(w, "y")
		for j := range dense.Cols {
			fmt.Fprint(w, ",x", j+1)
		}
		fmt.Fprintln(w)
	}
	var line []byte
	for i := from; i < to; i++ {
		line = s.appendRow(line[:0], i)
		_, _ = w.Write(line)
	}
	// Left to later, the system would write the file out in the middle of a measurement.
	return errors.Join(w.Flush(), file.Sync(), file.Close())
}

func (s sample) appendRow(line []byte, i int) []byte {
	number := func(line []byte, v float64) []byte { return strconv.AppendFloat(line, v, 'f', -1, 64) }
	line = number(line, s.target[i])
	switch a := s.a.(type) {
	case *matrix.Dense:
		for _, v := range a.Row(i) {
			line = number(append(line, ','), v)
		}
	case *matrix.Sparse:
		index, value := a.Row(i)
		for k, j := range index {
			line = number(append(strconv.AppendInt(append(line, ' '), int64(j)+1, 10), ':'), value[k])
		}
	}
	return append(line, '\n')
}

// problem writes the file that fits the split's rows, with more keys for its model and its top level.
func (s split) problem(penalty elasticNet, modelKeys, otherKeys string) (path string, err error) {
	var text strings.Builder
	columns := "target: y"
	if sparse, ok := s.a.(*matrix.Sparse); ok {
		columns = fmt.Sprintf("features: %d, intercept: false", sparse.Cols)
	}
	fmt.Fprintf(&text, "model: {loss: %s, %s%s}\nterms:\n- {type: l1, weight: %g}\n", s.loss, columns, modelKeys, penalty.l1)
	if penalty.l2 > 0 {
		fmt.Fprintf(&text, "- {type: squared_l2, weight: %g}\n", penalty.l2)
	}
	fmt.Fprintln(&text, "sites:")
	for i, file := range s.files {
		invite := ""
		if s.invited {
			invite = ", invite: " + siteName(i) + ".invite"
		}
		fmt.Fprintf(&text, "- {name: %s, data: %s%s}\n", siteName(i), filepath.Base(file), invite)
	}
	path = filepath.Join(s.folder, "problem.yaml")
	return path, os.WriteFile(path, []byte(text.String()+otherKeys), 0o600)
}
