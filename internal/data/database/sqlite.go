package database

import (
	"context"
	"database/sql"
	"errors"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/source"
)

type sqliteFile struct {
	origin *source.Origin
	db     *sql.DB
	conn   *sql.Conn
	rows   *sql.Rows
	// cells holds the row as the driver gives it, through targets.
	cells, targets []any
	printed        []byte
}

func querySQLite(origin *source.Origin, path, query string) (answer, [][]byte, error) {
	absolute, err := filepath.Abs(path)
	if err == nil {
		_, err = os.Stat(absolute)
	}
	if err != nil {
		return nil, nil, usererr.Unreadable(origin.Path, err)
	}
	address := url.URL{
		Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"),
		RawQuery: "mode=ro&_pragma=query_only(1)&_pragma=busy_timeout(10000)",
	}
	s := &sqliteFile{origin: origin}
	columns, err := s.start(address.String(), query)
	if err != nil {
		s.close()
		return nil, nil, s.failure(err)
	}
	s.cells = make([]any, len(columns))
	var names [][]byte
	for j, name := range columns {
		names, s.targets = append(names, []byte(name)), append(s.targets, &s.cells[j])
	}
	origin.Note("SQLite, read-only")
	return s, names, nil
}

func (s *sqliteFile) start(address, query string) (columns []string, err error) {
	ctx := context.Background()
	if s.db, err = sql.Open("sqlite", address); err != nil {
		return nil, err
	}
	if s.conn, err = s.db.Conn(ctx); err != nil {
		return nil, err
	}
	// An attached database would not be read-only.
	for limit, most := range map[int]int{sqlite3.SQLITE_LIMIT_ATTACHED: 0, sqlite3.SQLITE_LIMIT_LENGTH: s.origin.LongestRow()} {
		if _, err := sqlite.Limit(s.conn, limit, most); err != nil {
			return nil, err
		}
	}
	if s.rows, err = s.conn.QueryContext(ctx, query); err != nil {
		return nil, err
	}
	return s.rows.Columns()
}

func (s *sqliteFile) next() (bool, error) {
	if !s.rows.Next() {
		return false, s.failure(s.rows.Err())
	}
	return true, s.failure(s.rows.Scan(s.targets...))
}

func (s *sqliteFile) read(j int, f *cell.Field, reader *cell.Reader) (float64, []byte, *cell.Complaint) {
	s.printed = s.printed[:0]
	switch stored := s.cells[j].(type) {
	case float64:
		return reader.Stored(f, stored, 64)
	case int64:
		s.printed = strconv.AppendInt(s.printed, stored, 10)
	case string:
		s.printed = append(s.printed, stored...)
	case []byte:
		s.printed = append(s.printed, stored...)
	case bool:
		s.printed = strconv.AppendBool(s.printed, stored)
	case time.Time:
		s.printed = cell.AppendTime(s.printed, stored)
	}
	return readText(f, reader, s.printed)
}

// close has no error to report, since nothing was written.
func (s *sqliteFile) close() {
	if s.rows != nil {
		_ = s.rows.Close()
	}
	if s.conn != nil {
		_ = s.conn.Close()
	}
	if s.db != nil {
		_ = s.db.Close()
	}
}

func (s *sqliteFile) failure(err error) error {
	if err == nil {
		return nil
	}
	code := 0
	if own, ok := errors.AsType[*sqlite.Error](err); ok {
		code = own.Code() & 0xff // less the extended code
	}
	cause := "the query failed"
	switch {
	case code == sqlite3.SQLITE_TOOBIG:
		return rowTooLong(s.origin)
	case code == sqlite3.SQLITE_CORRUPT:
		return s.origin.Unreadable(err)
	case code == sqlite3.SQLITE_NOTADB:
		return s.origin.Fault(0, "this is not an SQLite database").WithFix("name a table of text under data")
	case code == sqlite3.SQLITE_CANTOPEN:
		cause = "the database cannot be opened"
	case code == sqlite3.SQLITE_READONLY:
		cause = queryFaults["25006"]
	case code == sqlite3.SQLITE_BUSY:
		cause = "another program keeps the database locked"
	case strings.Contains(err.Error(), "no such table"):
		cause = queryFaults["42P01"]
	case strings.Contains(err.Error(), "no such column"):
		cause = queryFaults["42703"]
	case strings.Contains(err.Error(), "syntax error"):
		cause = queryFaults["42601"]
	}
	return s.origin.Fault(0, "%s", cause).WithFix(queryFix).WithPrivate("%v", err)
}
