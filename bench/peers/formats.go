package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
	"gonum.org/v1/gonum/floats"
)

// formats fits the same rows from CSV and from Parquet.
func (b *bench) formats(ctx context.Context) error {
	data, err := b.write("formats", correlatedSample(logistic, b.scaled(200_000), 100), usualSites)
	if err != nil {
		return err
	}
	var jobs []solved
	var rows [][]string
	for _, format := range []string{"CSV", "Parquet"} {
		if format == "Parquet" {
			if data, err = data.asParquet(); err != nil {
				return err
			}
		}
		path, err := data.problem(densePenalty, "", "")
		if err != nil {
			return err
		}
		job, err := b.wholeJob(ctx, path)
		if err != nil {
			return err
		}
		jobs, rows = append(jobs, job), append(rows, []string{format, span(job.wall), span(job.cpu), size(job.peak)})
	}
	// The Parquet files have their columns in the order of their names.
	if !floats.EqualApprox(slices.Sorted(slices.Values(jobs[0].X)), slices.Sorted(slices.Values(jobs[1].X)), sameCoefficients) {
		return errors.New("the fits from CSV and from Parquet differ")
	}
	b.table("Logistic elastic net by format, "+data.shape(), []string{"files", "whole job", "CPU", "peak memory"}, rows)
	b.within("A job from Parquet", jobs[1].wall, jobs[0].wall, "the same job from CSV", 1)
	return nil
}

// asParquet writes the split's files again, with nullable columns and Snappy, as pandas and Spark do by default.
func (s split) asParquet() (split, error) {
	out, rows := s, len(s.target)
	out.files = nil
	for i, csv := range s.files {
		out.files = append(out.files, strings.TrimSuffix(csv, ".csv")+".parquet")
		if err := s.writeParquet(out.files[i], i*rows/len(s.files), (i+1)*rows/len(s.files)); err != nil {
			return split{}, err
		}
	}
	return out, nil
}

func (s sample) writeParquet(path string, from, to int) error {
	_, columns := s.a.Dims()
	names, group := append(numbered("x", columns), "y"), parquet.Group{}
	for _, name := range names {
		group[name] = parquet.Optional(parquet.Leaf(parquet.DoubleType))
	}
	schema, places := parquet.NewSchema("rows", group), make([]int, len(names))
	for j, name := range names {
		leaf, _ := schema.Lookup(name)
		places[j] = leaf.ColumnIndex
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	w, row := parquet.NewWriter(file, schema, parquet.Compression(&parquet.Snappy)), make(parquet.Row, len(names))
	for i := from; i < to && err == nil; i++ {
		for j, place := range places {
			value := s.target[i]
			if j < columns {
				value = s.a.At(i, j)
			}
			row[place] = parquet.DoubleValue(value).Level(0, 1, place)
		}
		_, err = w.WriteRows([]parquet.Row{row})
	}
	if err := errors.Join(err, w.Close(), file.Sync(), file.Close()); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}
