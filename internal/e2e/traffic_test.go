package e2e

import (
	"bytes"
	"context"
	"encoding/binary"
	"math"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/network/transport"
	"github.com/ringsolve/ringsolve/internal/party/coordinator"
	"github.com/ringsolve/ringsolve/internal/party/site"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

type recording struct {
	bytes []byte
	// laps reports that a point went from site to site, which no mask covers.
	laps bool
}

// record runs a job WITHOUT seals or masks, which would hide a leak, and returns all its traffic.
func (s *study) record(text string) (recording, error) {
	return s.recordSites(text, "{name: NAME, data: NAME.csv}")
}

// recordSites takes the format of a site's entry.
func (s *study) recordSites(text, entry string) (traffic recording, err error) {
	broker, err := transport.StartPrivate()
	s.must(err)
	defer broker.Close()
	connect := func() *nats.Conn {
		conn, err := broker.Connect()
		s.must(err)
		return conn
	}
	tap := connect()
	heard, err := tap.SubscribeSync(">")
	s.must(err)
	s.must(tap.Flush())

	var workers sync.WaitGroup
	defer workers.Wait()
	ctx, stop := context.WithCancel(s.Context())
	defer stop()
	p, err := problemfile.Load(s.write("here.yaml", text+listed(entry, trio)))
	s.must(err)
	_, jobErr := coordinator.Run(s.Context(), p, coordinator.Options{Private: true, Dial: func(_ context.Context, p *problemfile.Problem) (round.Network, error) {
		for _, spec := range p.Sites {
			conn, config := connect(), transport.WorkerConfig{Name: spec.Name, Site: site.New(spec, site.Options{})}
			workers.Go(func() { _ = transport.Serve(ctx, conn, config) })
		}
		return transport.Coordinate(connect(), transport.JobConfig{Sites: p.SiteNames()})
	}})

	s.must(tap.Publish("end", nil))
	for {
		msg, err := heard.NextMsgWithContext(ctx)
		if s.must(err); msg.Subject == "end" {
			return traffic, jobErr
		}
		frame, err := protocol.Decode(msg.Data)
		s.must(err)
		traffic = recording{append(traffic.bytes, msg.Data...), traffic.laps || frame.Kind == protocol.Lap}
	}
}

// wantNoCells looks for each feature's cell as text and, with either sign, as a number.
func (s *study) wantNoCells(traffic []byte, rows [][]string) {
	s.Helper()
	if !bytes.Contains(traffic, []byte(`"target"`)) {
		s.Fatal("the recording does not even show the problem")
	}
	numbers := map[uint64]string{}
	for _, row := range rows {
		for _, cell := range row[1:] {
			if bytes.Contains(traffic, []byte(strings.TrimRight(strings.TrimLeft(cell, "-"), "0"))) {
				s.Errorf("the traffic has the text %q", cell)
			}
			if value, err := strconv.ParseFloat(cell, 64); err == nil {
				numbers[math.Float64bits(value)], numbers[math.Float64bits(-value)] = cell, cell
			}
		}
	}
	for at := range len(traffic) - 7 {
		if cell, found := numbers[binary.LittleEndian.Uint64(traffic[at:])]; found {
			s.Fatalf("the traffic has the number %s", cell)
		}
	}
}

func TestNoCellIsInTheTraffic(t *testing.T) {
	// With a kinked loss, a few rows decide the answer, and so are the likeliest to show.
	kinked := func(loss string) string { return strings.Replace(model, "logistic", loss, 1) }
	const workingSet = "method: working-set\n"
	for title, c := range map[string]struct {
		problem string
		laps    bool
	}{
		"gfbp":               {model + gfbp.settings, true},
		"ipgm":               {model + ipgm.settings, true},
		"newton":             {model + newton.settings, false},
		"newton, hinge":      {kinked("hinge") + newton.settings, false},
		"admm":               {model + admm.settings, false},
		"admm, quantile":     {kinked("quantile") + admm.settings, false},
		"working-set":        {model + workingSet, false},
		"auto, with no term": {"model: {loss: least_squares, target: outcome}\n", false},
	} {
		t.Run(title, func(t *testing.T) {
			s := newStudy(t)
			traffic, err := s.record(c.problem)
			if s.must(err); traffic.laps != c.laps {
				t.Errorf("laps in the traffic: %v, unlike what docs/privacy.md says", traffic.laps)
			}
			for i := range trio {
				s.wantNoCells(traffic.bytes, table(uint64(i))[1:])
			}
		})
	}
}

func TestNoCellIsInAnError(t *testing.T) {
	const name = "Ada Lovelace"
	set := func(row, column int, cell string) func([][]string) [][]string {
		return func(rows [][]string) [][]string {
			rows[row][column] = cell
			return rows
		}
	}
	headerless := func(rows [][]string) [][]string { return rows[1:] }
	named := func(rows [][]string) [][]string {
		for _, row := range rows {
			row[2] = name
		}
		return rows[1:]
	}
	for title, c := range map[string]struct {
		model string
		spoil func([][]string) [][]string
	}{
		"text in a number":                     {"target: outcome", set(9, 4, name)},
		"text in the target":                   {"target: outcome", set(9, 0, name)},
		"a third class":                        {"target: outcome", set(9, 0, "7.654321")},
		"an infinite number":                   {"target: outcome", set(9, 4, "7.654321e999")},
		"a cell too many":                      {"target: outcome", set(9, 4, "7.654321,"+name)},
		"an open quote":                        {"target: outcome", set(9, 4, `"`+name)},
		"an unknown level":                     {"target: outcome, categories: {f3: [a, b]}", set(1, 3, name)},
		"no header":                            {"target: outcome", headerless},
		"no header, with features":             {"target: outcome, features: [f1, f2]", headerless},
		"no header, and text":                  {"target: outcome", named},
		"no header, and a name near a cell":    {"target: outcome, features: [Ada Lovelac]", named},
		"no header, and a cell for the target": {`target: "1"`, func(rows [][]string) [][]string { return set(0, 0, "1")(named(rows)) }},
	} {
		t.Run(title, func(t *testing.T) {
			s := newStudy(t)
			s.writeTable("north.csv", c.spoil(table(1)))
			traffic, err := s.record("model: {loss: logistic, " + c.model + "}\n")
			if err == nil || !strings.Contains(err.Error(), "north") {
				t.Errorf("got %v", err)
			}
			s.wantNoCells(traffic.bytes, append(table(1)[1:], []string{"", name, "7.654321"}))
		})
	}
}
