package dataset

import (
	"bytes"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/ringsolve/ringsolve/internal/base/testneed"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/table"
)

const cleanRows = "(61, 0.25, 'north', 'yes'), (47, 1234.5, 'south', 'no'), (35, -2.75, 'east', 'no')"

func querying(address, query string) Format {
	return Format{Database: &table.Database{URL: address, Query: query}}
}

// sqliteOf returns the path of a database with the table visits.
func sqliteOf(t *testing.T) string {
	t.Helper()
	plain, odd := filepath.Join(t.TempDir(), "rows.db"), filepath.Join(t.TempDir(), "100% #1.db")
	db := must(sql.Open("sqlite", plain))
	must(db.Exec("CREATE TABLE visits (age INTEGER, dose REAL, ward TEXT, ill); INSERT INTO visits VALUES " + cleanRows))
	check(t, errors.Join(db.Close(), os.Rename(plain, odd)))
	return odd
}

// postgresOf returns the URL of a real server, and the name of a table like visits in it.
func postgresOf(t *testing.T) (address, name string) {
	t.Helper()
	address = os.Getenv("RINGSOLVE_TEST_POSTGRES")
	testneed.Have(t, address != "", "a server in RINGSOLVE_TEST_POSTGRES, which .ci/postgres starts")
	conn, name := must(pgconn.Connect(t.Context(), address)), fmt.Sprint("visits", rand.Uint32())
	run := func(statements string) { check(t, conn.Exec(context.Background(), statements).Close()) }
	run("CREATE TABLE " + name + " (age int, dose numeric(9, 2), ward char(8), ill text); INSERT INTO " + name + " VALUES " + cleanRows)
	t.Cleanup(func() {
		run("DROP TABLE " + name)
		check(t, conn.Close(context.Background()))
	})
	return address, name
}

const endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i AS age FROM n"

// checkDatabase holds for any database with a table of the clean rows.
func checkDatabase(t *testing.T, address, name string) {
	for query, want := range map[string]string{
		"SELECT age FROM nowhere":                                "a table that does not exist",
		"SELECT nothing_here FROM visits":                        "a column that does not exist",
		"SELEKT 1":                                               "not one valid statement",
		"DELETE FROM visits RETURNING age":                       "opened read-only",
		"COMMIT; DELETE FROM visits RETURNING age":               "the query",
		"SELECT age FROM visits WHERE age < 0":                   "no rows of data",
		"SELECT age, age FROM visits":                            "both named",
		"SELECT nullif(age, 47) AS age FROM visits;":             "age[61 NaN 35]",
		"SELECT age > 40 AS age FROM visits":                     "age[1 1 0]",
		"SELECT CAST(1 AS double precision) / 3 AS age":          "age[0.3333333333333333]",
		"SELECT date('2024-05-01') AS age":                       `:1: column "age" has a date`,
		"SELECT * FROM (" + endless + " LIMIT 40000) AS numbers": " 39999 40000]",
		endless: "more than the 1 MiB of memory",
	} {
		r := wanting(table.Detect, "age")
		r.Format, r.MaxBytes = querying(address, replaced(query, "visits", name)), 1<<20
		if got := columnsOf("database", r); !strings.Contains(got, want) {
			t.Errorf("%s: got %.200s, want %s", query, got, want)
		}
	}
	s := clinic()
	s.Features, s.Format = nil, querying(address, "SELECT age AS years, dose, ward, ill FROM "+name+" ORDER BY age DESC")
	s.Format.Rename = map[string]string{"years": "age"}
	rows := must(ReadRows("database", s))
	if got := fmt.Sprint(entriesOf(rows.Matrix), " ", rows.Target); got != cleanNumbers || rows.Features[0] != "age" {
		t.Error(got, rows.Features)
	}
	if found := must(Inspect("database", s)); found.Rows != 3 || len(found.Columns[2].Levels) != 3 {
		t.Errorf("got %+v", found)
	}
}

func TestSQLite(t *testing.T) {
	path := sqliteOf(t)
	before, copied := must(os.ReadFile(path)), filepath.Join(t.TempDir(), "copy.db")
	t.Setenv("ROWS", path)
	checkDatabase(t, "sqlite:${ROWS}", "visits")
	for _, c := range [][3]string{
		{"sqlite:" + path, "PRAGMA query_only = 0; DELETE FROM visits RETURNING age", "opened read-only"},
		{"sqlite:" + path, "PRAGMA query_only = 0; VACUUM INTO '" + copied + "'", "the query failed"},
		{"sqlite:" + copied, "SELECT 1", "no such file"},
		{"sqlite:" + save(t, clean), "SELECT * FROM visits", "not an SQLite database"},
		{"sqlite:${NOT_SET_ANYWHERE}", "SELECT 1", "needs the variable NOT_SET_ANYWHERE"},
	} {
		_, err := Inspect("database", Selection{Format: querying(c[0], c[1])})
		wantFault(t, err, c[2])
	}
	if _, err := os.Stat(copied); err == nil || !bytes.Equal(before, must(os.ReadFile(path))) {
		t.Error("something was written")
	}
}

func wantNoSecret(t *testing.T, err error, want, secret string) {
	t.Helper()
	wantFault(t, err, want)
	for _, bad := range usererr.All(err) {
		if text := fmt.Sprintf("%+v", *bad); strings.Contains(text, secret) {
			t.Errorf("a secret shows in %s", text)
		}
	}
}

func TestPostgreSQL(t *testing.T) {
	address, name := postgresOf(t)
	checkDatabase(t, address, name)

	server := must(url.Parse(address))
	password, _ := server.User.Password()
	viaVariable := "postgres://" + server.User.Username() + ":${SECRET}@" + server.Host + server.Path
	t.Setenv("SECRET", password)
	_, err := Inspect("database", Selection{Format: querying(viaVariable, "SELECT ward::int FROM "+name)})
	if text := wantFault(t, err, "SQLSTATE 22P02"); strings.Contains(text, "north") || !strings.Contains(usererr.All(err)[0].Private, "north") {
		t.Errorf("a cell must show to its owner alone: %+v", *usererr.All(err)[0])
	}
	_, err = Inspect("database", Selection{Format: querying(viaVariable, "SELECT repeat('x', 9000000)"), MaxBytes: 1 << 20})
	wantFault(t, err, "a row of the answer is longer")
	_, err = Inspect("database", Selection{Format: querying(viaVariable+"-absent", "SELECT 1")})
	wantNoSecret(t, err, "no database of that name", password)
	t.Setenv("SECRET", "wrong/@ #SECRET")
	_, err = Inspect("database", Selection{Format: querying(viaVariable, "SELECT 1")})
	wantNoSecret(t, err, "refuses the user or the password", "SECRET")
}

func TestNoPasswordShowsWhenNoServerAnswers(t *testing.T) {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	defer func() { check(t, listener.Close()) }()
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil || conn.Close() != nil {
				return
			}
		}
	}()
	host := listener.Addr().String()
	for address, want := range map[string]string{
		"postgres://me:SECRET@" + host + "/db":                  "cannot be reached",
		"postgres://me@" + host + "/db?password=SECRET":         "cannot be reached",
		"postgres://me:SECRET%zz@" + host + "/db":               "not a valid PostgreSQL URL",
		"postgres://me:SECRET@" + host + "/db?sslmode=whatever": "not a valid PostgreSQL URL",
		"mysql://me:SECRET@" + host:                             "begin it with postgres://",
	} {
		_, err := Inspect("database", Selection{Format: querying(address, "SELECT 1")})
		wantNoSecret(t, err, want, "SECRET")
	}
}
