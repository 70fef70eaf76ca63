package database

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/source"
)

const (
	// connectTimeout applies unless the URL has connect_timeout.
	connectTimeout = 15 * time.Second
	// begin makes the server send every digit of a float and dates in one form, and give up on a table that stays locked.
	begin = "BEGIN READ ONLY; SET LOCAL extra_float_digits = 3; SET LOCAL DateStyle = ISO; SET LOCAL client_encoding = UTF8; SET LOCAL lock_timeout = '60s'"
	// booleanType is the type's number in every server.
	booleanType = 16
)

type postgres struct {
	origin   *source.Origin
	conn     *pgconn.PgConn
	rows     *pgconn.ResultReader
	fields   []pgconn.FieldDescription
	password string
}

func queryPostgres(origin *source.Origin, address, query string) (answer, [][]byte, error) {
	config, err := pgconn.ParseConfig(address)
	if err != nil {
		return nil, nil, origin.Fault(0, "url is not a valid PostgreSQL URL, or names a certificate that cannot be read").
			WithFix("write postgres://USER:${PASSWORD}@HOST:PORT/NAME, with the password in the environment")
	}
	config.ConnectTimeout = cmp.Or(config.ConnectTimeout, connectTimeout)
	config.RuntimeParams["application_name"] = cmp.Or(config.RuntimeParams["application_name"], "ringsolve")
	ctx := context.Background()
	conn, err := pgconn.ConnectConfig(ctx, config)
	if err != nil {
		return nil, nil, notConnected(origin, err)
	}
	p := &postgres{origin: origin, conn: conn, password: config.Password}
	conn.Frontend().SetMaxBodyLen(origin.LongestRow())
	var prepared *pgconn.StatementDescription
	if err = conn.Exec(ctx, begin).Close(); err == nil {
		prepared, err = conn.Prepare(ctx, "", query, nil) // it takes one statement, so none can end the transaction
	}
	if err != nil {
		p.close()
		return nil, nil, p.failure(err)
	}
	p.fields = prepared.Fields
	var names [][]byte
	for _, field := range p.fields {
		names = append(names, []byte(field.Name))
	}
	origin.Note("PostgreSQL, read-only")
	return p, names, nil
}

func (p *postgres) next() (bool, error) {
	if p.rows == nil {
		p.rows = p.conn.ExecPrepared(context.Background(), "", nil, nil, nil)
	}
	if p.rows.NextRow() {
		return true, nil
	}
	if _, err := p.rows.Close(); err != nil {
		return false, p.failure(err)
	}
	return false, nil
}

func (p *postgres) read(j int, f *cell.Field, reader *cell.Reader) (float64, []byte, *cell.Complaint) {
	text := p.rows.Values()[j]
	if p.fields[j].DataTypeOID == booleanType && text != nil {
		text = []byte(strings.ToUpper(strconv.FormatBool(string(text) == "t")))
	}
	return readText(f, reader, text)
}

// close does not wait for the rest of the answer. The server rolls the transaction back.
func (p *postgres) close() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	_ = p.conn.Close(ctx) // nothing was written
}

// notConnected has none of the driver's words: in a URL that is badly escaped, part of the password passes for the host.
func notConnected(origin *source.Origin, err error) error {
	cause, fix := "the database server cannot be reached", "check the host, the port and sslmode in url, and that the server runs"
	_, isName := errors.AsType[*net.DNSError](err)
	_, isCertificate := errors.AsType[*tls.CertificateVerificationError](err)
	refusal, isRefusal := errors.AsType[*pgconn.PgError](err)
	switch {
	case isRefusal && strings.HasPrefix(refusal.Code, "28"):
		cause, fix = "the database server refuses the user or the password", "correct them in url, or have the server's pg_hba.conf admit this machine"
	case isRefusal && refusal.Code == "3D000":
		cause, fix = "the server has no database of that name", "correct the name in url"
	case isRefusal:
		cause, fix = "the database server refuses the connection, with SQLSTATE "+refusal.Code, "see the server's log"
	case isName:
		cause, fix = "the database server's name is not known", "correct the host in url"
	case isCertificate:
		cause, fix = "the database server's certificate is not trusted", "name its authority with sslrootcert=FILE in url"
	}
	return origin.Fault(0, "%s", cause).WithFix("%s", fix)
}

// queryFaults words the commonest codes of SQLSTATE.
var queryFaults = map[string]string{
	"42601": "the query is not one valid statement",
	"42P01": "the query names a table that does not exist",
	"42703": "the query names a column that does not exist",
	"42501": "the database's user may not read what the query names",
	"25006": "the query would write, and the database is opened read-only",
	"55P03": "a table of the query stays locked",
	"57014": "the server cancelled the query",
}

func (p *postgres) failure(err error) error {
	if _, isLong := errors.AsType[*pgproto3.ExceededMaxBodyLenErr](err); isLong {
		return rowTooLong(p.origin)
	}
	refusal, isRefusal := errors.AsType[*pgconn.PgError](err)
	if !isRefusal {
		return p.origin.Fault(0, "the connection to the database was lost").WithFix("try again")
	}
	words := refusal.Message
	if p.password != "" {
		words = strings.ReplaceAll(words, p.password, "…")
	}
	return p.origin.Fault(0, "%s", cmp.Or(queryFaults[refusal.Code], "the query failed, with SQLSTATE "+refusal.Code)).
		WithFix(queryFix).WithPrivate("%s", words)
}

const queryFix = "correct the query or the database; worker check shows the database's own words"
