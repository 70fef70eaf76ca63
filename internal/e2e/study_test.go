package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/party/coordinator"
	"github.com/ringsolve/ringsolve/internal/party/launch"
)

const (
	featureCount = 16
	rowCount     = 60

	model = `
model: {loss: logistic, target: outcome, standardize: true}
terms: [{type: l1, weight: 0.01}, {type: squared_l2, weight: 0.02}]
constraint: {type: box, over: [f1, f2], lower: 0}
`
)

var trio = []string{"east", "north", "west"}

// method is the end of a problem file.
type method struct {
	name, settings string
	// tolerance is how far a disturbed run may end from a calm one. Zero asks for the same bits.
	tolerance float64
}

var (
	gfbp    = method{"gfbp", "method: gfbp\nstop: {cycles: 200}\n", 0}
	ipgm    = method{"ipgm", "method: ipgm\nstop: {cycles: 200}\n", 0}
	auto    = method{"auto", "", 1e-6}
	newton  = method{"newton", "method: newton\n", 1e-6}
	admm    = method{"admm", "method: admm\n", 1e-5}
	methods = []method{gfbp, ipgm, newton, admm}
)

// study is a folder with generated rows for each site.
type study struct {
	*testing.T
	dir string
}

func newStudy(t *testing.T) *study {
	t.Parallel()
	s := &study{T: t, dir: t.TempDir()}
	for i, name := range append(trio, "south") {
		s.writeTable(name+".csv", table(uint64(i)))
	}
	return s
}

// table returns a header and rows. Each feature's cell has seven random digits, to be searched for.
func table(seed uint64) [][]string {
	random := rand.New(rand.NewPCG(seed, 7))
	header := []string{"outcome"}
	for j := range featureCount {
		header = append(header, fmt.Sprint("f", j+1))
	}
	rows := [][]string{header}
	for range rowCount {
		row, margin := []string{"0"}, random.NormFloat64()
		for j := range featureCount {
			value := random.NormFloat64()
			margin += value * math.Cos(float64(3*j)) / 2
			row = append(row, fmt.Sprintf("%.7f", value))
		}
		if margin > 0 {
			row[0] = "1"
		}
		rows = append(rows, row)
	}
	return rows
}

func (s *study) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s *study) write(name, text string) string {
	path := filepath.Join(s.dir, name)
	s.must(os.WriteFile(path, []byte(text), 0o600))
	return path
}

func (s *study) writeTable(name string, rows [][]string) {
	var text strings.Builder
	for _, row := range rows {
		fmt.Fprintln(&text, strings.Join(row, ","))
	}
	s.write(name, text.String())
}

// listed returns the sites key, with each name put into format.
func listed(format string, names []string) string {
	text := "sites:\n"
	for _, name := range names {
		text += "  - " + strings.ReplaceAll(format, "NAME", name) + "\n"
	}
	return text
}

func remote(names ...string) string { return listed("{name: NAME}", names) }

// runHere solves a problem whose sites are all in this process.
func (s *study) runHere(dial coordinator.Dialer, text string, names ...string) (*result.Result, error) {
	p, err := problemfile.Load(s.write("here.yaml", text+listed("{name: NAME, data: NAME.csv}", names)))
	s.must(err)
	return coordinator.Run(s.Context(), p, coordinator.Options{Dial: dial, Private: true})
}

// direct is the answer by direct calls, which every other is compared with.
func (s *study) direct(m method, names ...string) *result.Result {
	r, err := s.runHere(launch.Direct, model+m.settings, names...)
	if s.must(err); !r.Status.Succeeded() {
		s.Fatalf("by direct calls the run ends %s: %s", r.Status, r.Message)
	}
	return r
}

// result waits for a coordinator that was given --json.
func (s *study) result(coordinator *process, exitCode int) *result.Result {
	s.Helper()
	if got := coordinator.wait(); got != exitCode {
		s.Fatalf("the coordinator exits %d, want %d", got, exitCode)
	}
	r := new(result.Result)
	s.must(json.Unmarshal([]byte(coordinator.stdout.String()), r))
	return r
}

func (s *study) wantSame(got, want *result.Result, tolerance float64) {
	s.Helper()
	near := func(a, b float64) bool {
		return math.Float64bits(a) == math.Float64bits(b) || tolerance > 0 && math.Abs(a-b) <= tolerance
	}
	sameSite := func(a, b result.Site) bool { return a.Name == b.Name && a.Rows == b.Rows }
	switch {
	case got.Status != want.Status || !slices.EqualFunc(got.Sites, want.Sites, sameSite):
		s.Errorf("ended %s with %+v, want %s with %+v", got.Status, got.Sites, want.Status, want.Sites)
	case !slices.EqualFunc(got.X, want.X, near) || !near(float64(got.Objective), float64(want.Objective)):
		s.Errorf("ended at %v, objective %v; want %v, %v", got.X, got.Objective, want.X, want.Objective)
	case tolerance == 0 && (got.Cycles != want.Cycles || !slices.EqualFunc(got.Average, want.Average, near)):
		s.Errorf("%d cycles average %v; want %d, %v", got.Cycles, got.Average, want.Cycles, want.Average)
	}
}

func forMethods(t *testing.T, list []method, test func(s *study, m method)) {
	t.Parallel()
	for _, m := range list {
		t.Run(m.name, func(t *testing.T) { test(newStudy(t), m) })
	}
}
