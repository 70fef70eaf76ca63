// Package database reads the answer to a site's query from PostgreSQL or SQLite, read-only and row by row.
// A URL may hold a password, so no error or note has any part of one. A server's words may hold a cell, so they are Private.
package database

import (
	"net/url"
	"os"
	"regexp"
	"strings"

	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/source"
	"github.com/ringsolve/ringsolve/internal/data/split"
	"github.com/ringsolve/ringsolve/internal/data/table"
)

// answer is the rows of a query, as they arrive.
type answer interface {
	// next moves to the next row, and reports whether there is one.
	next() (bool, error)
	// read gives the meaning of the row's cell j, and the cell as text.
	read(j int, f *cell.Field, reader *cell.Reader) (float64, []byte, *cell.Complaint)
	close()
}

// Query is a query that is being answered. It implements [table.Source], for one scan.
type Query struct {
	*source.Origin
	answer answer
	header table.Header
	mark   byte
}

// Open connects and starts the query of how.Database. The caller must close it.
func Open(origin *source.Origin, how table.Format) (*Query, error) {
	address, err := expand(origin, how.Database.URL)
	if err != nil {
		return nil, err
	}
	q := &Query{Origin: origin, mark: how.Mark()}
	var names [][]byte
	switch path, isFile := how.Database.File(address); {
	case isFile:
		q.answer, names, err = querySQLite(origin, path, how.Database.Query)
	case table.IsPostgres(address):
		q.answer, names, err = queryPostgres(origin, address, how.Database.Query)
	default:
		err = origin.Fault(0, "url is not of a kind of database that can be read").WithFix("begin it with postgres:// or sqlite:")
	}
	if err != nil {
		return nil, err
	}
	if len(names) == 0 {
		q.Close()
		return nil, origin.Fault(0, "the query gives no columns").WithFix("write a SELECT")
	}
	q.header.Names = how.Renamer().Apply(names)
	return q, nil
}

// Close ends the query and the connection.
func (q *Query) Close() { q.answer.close() }

// Header returns the names of the answer's columns.
func (q *Query) Header() table.Header { return q.header }

// Scan keeps only the values of the plan's fields, and stops as soon as they would not fit in memory.
func (q *Query) Scan(p *table.Plan, into *table.Collector) error {
	b := into.NewBlock(cell.Reader{Mark: q.mark, PointIsPlain: true})
	for number := 1; ; number++ {
		more, err := q.answer.next()
		if err != nil {
			return err
		}
		if !more || b.IsFull() {
			if b, err = into.Queue(b); err != nil {
				return err
			}
		}
		if !more {
			return into.Flush()
		}
		values := b.Next()
		for j, slot := range p.Slots {
			if slot < 0 {
				continue
			}
			value, written, bad := q.answer.read(j, &p.Fields[slot], &b.Reader)
			if bad != nil {
				return bad.About(q.Origin, number, &p.Fields[slot], written)
			}
			values[slot] = value
		}
		b.Add(number)
	}
}

func readText(f *cell.Field, reader *cell.Reader, text []byte) (float64, []byte, *cell.Complaint) {
	text = split.Trim(text)
	value, bad := reader.Read(f, text)
	return value, text, bad
}

func rowTooLong(origin *source.Origin) error {
	return origin.Fault(0, "a row of the answer is longer than %s", source.SizeInWords(int64(origin.LongestRow()))).
		WithFix("select only the columns that are needed, or allow more memory")
}

var variable = regexp.MustCompile(`\$\{(\w+)\}`)

// expand fills in the environment's variables. In a server's user, password and parameters a value is escaped, so it may hold anything.
func expand(origin *source.Origin, address string) (string, error) {
	var expanded strings.Builder
	done := 0
	for _, match := range variable.FindAllStringSubmatchIndex(address, -1) {
		name := address[match[2]:match[3]]
		value, isSet := os.LookupEnv(name)
		if !isSet {
			return "", origin.Fault(0, "url needs the variable %s, which the environment does not have", name).WithFix("set it where the site's worker runs")
		}
		if table.IsPostgres(address) && (strings.Contains(address[match[1]:], "@") || strings.Contains(address[:match[0]], "?")) {
			value = strings.ReplaceAll(url.QueryEscape(value), "+", "%20")
		}
		expanded.WriteString(address[done:match[0]] + value)
		done = match[1]
	}
	return expanded.String() + address[done:], nil
}
