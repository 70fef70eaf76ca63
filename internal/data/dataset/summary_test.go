package dataset

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ringsolve/ringsolve/internal/data/source"
	"github.com/ringsolve/ringsolve/internal/data/table"
)

// patients returns rows of id, age, dose and stay, and those three columns.
func patients(count int) (string, [3][]float64) {
	random := rand.New(rand.NewPCG(1, uint64(count)))
	text, columns := []byte("id,age,dose,stay\n"), [3][]float64{}
	for i := range count {
		age, dose, stay := float64(20+random.IntN(70)), float64(random.IntN(900))/100, float64(10+random.IntN(200))/10
		text = fmt.Appendf(text, "p%d,%g,%g,%g\n", i, age, dose, stay)
		columns = [3][]float64{append(columns[0], age), append(columns[1], dose), append(columns[2], stay)}
	}
	return string(text), columns
}

func TestSummaryRowsAreRefused(t *testing.T) {
	median := func(x []float64) float64 {
		sorted := slices.Sorted(slices.Values(x))
		return (sorted[(len(x)-1)/2] + sorted[len(x)/2]) / 2
	}
	s := Selection{Target: "stay", Features: []string{"age", "dose"}}
	for _, count := range []int{12, 40, 20000} {
		rows, columns := patients(count)
		row := func(label string, of func([]float64) float64) string {
			return fmt.Sprintf("%s,%.3f,%.3f,%.3f\n", label, of(columns[0]), of(columns[1]), of(columns[2]))
		}
		mean, deviation := func(x []float64) float64 { return stat.Mean(x, nil) }, func(x []float64) float64 { return stat.StdDev(x, nil) }
		length := func(x []float64) float64 { return float64(len(x)) }
		for _, c := range []struct {
			footer, want string
			below        int
		}{
			{row("Total (all wards)", floats.Sum), "sums", 0},
			{row("", floats.Sum), "sums", 0},
			{row("Yhteensä", floats.Sum), "sums", 0},
			{row("Mean", mean) + row("SD", deviation), "means", 0},
			{row("", mean), "means", 0},
			{row("Std. Dev.", deviation), "standard deviations", 0},
			{row("", deviation), "standard deviations", 0},
			{row("N", length), "counts", 0},
			{row("Median", median), "medians", 0},
			{row("Max", floats.Max), "maxima", 0},
			{"Q1,33.3,1.111,5.55\n" + row("", floats.Sum) + "\n", "sums", 1},
			{fmt.Sprintf("Total,55,%.2f,%.1f\n", floats.Sum(columns[1]), floats.Sum(columns[2])), "sums", 0},
		} {
			path, want := save(t, rows+c.footer), fmt.Sprintf(":%d: the row holds the %s", count+2+c.below, c.want)
			_, err := ReadRows(path, s)
			wantFault(t, err, want)
			_, err = ReadTable(path, table.Request{Columns: []table.Want{{Name: "stay"}}, Others: true})
			wantFault(t, err, want)
		}
	}
}

func TestATotalIncludesDroppedRows(t *testing.T) {
	rows, c := patients(30)
	total := fmt.Sprintf("q,50,,1\n,%g,%.2f,%.1f\n", floats.Sum(c[0])+50, floats.Sum(c[1]), floats.Sum(c[2])+1)
	_, err := ReadRows(save(t, rows+total), Selection{Target: "stay", Features: []string{"age", "dose"}, DropMissing: true})
	wantFault(t, err, ":33: the row holds the sums")
}

func TestRowsInDoubtAreReadWithAWarning(t *testing.T) {
	const rows = "id,x,y\na,1.5,2\nb,2,1\nc,2.5,4\nd,1,3\ne,3,5\n"
	for last, want := range map[string]string{
		",10,15\n":               "5 15] warning:7: the row is used as data, but it may be a summary of the rows above it",
		"Total,1,1\n":            "5 1] warning:7: the row is used as data, but it may be a summary of the rows above it",
		"f,10,14\n":              "5 14]",
		"total,1,6\ntotal,2,7\n": "5 6 7]",
	} {
		if got := numbersOf(t, rows+last, Selection{Target: "y", Features: []string{"x"}}); !strings.HasSuffix(got, want) {
			t.Errorf("after %q got %s, want %s", last, got, want)
		}
	}
}

// ordinaryFile has columns of the kinds that studies have, some of them related, and is often sorted by one.
func ordinaryFile(random *rand.Rand) (text []byte, features []string) {
	kinds := []func(size float64) float64{
		func(size float64) float64 { return math.Floor(size * random.ExpFloat64()) },
		func(size float64) float64 { return math.Floor(size * size) },
		func(size float64) float64 { return 250 * math.Floor(size) },
		func(size float64) float64 { return math.Round(10000*size) / 100 },
		func(float64) float64 { return float64(random.IntN(2)) },
		func(float64) float64 { return float64(random.IntN(10) / 9) },
		func(float64) float64 { return float64(1 + random.IntN(5)) },
		func(float64) float64 { return float64(20 + random.IntN(70)) },
		func(float64) float64 { return math.Round(100*random.NormFloat64()) / 100 },
		func(float64) float64 { return math.Round(1000*max(0, random.NormFloat64()-1)) / 1000 },
		func(float64) float64 { return random.NormFloat64() },
	}
	columns := make([]func(float64) float64, 2+random.IntN(4))
	text = []byte("kind")
	for j := range columns {
		columns[j], features = kinds[random.IntN(len(kinds))], append(features, fmt.Sprint("x", j))
		text = fmt.Append(text, ",", features[j])
	}
	rows := make([][]float64, 4+random.IntN(4<<random.IntN(4)))
	for i := range rows {
		size := math.Exp(random.NormFloat64())
		for _, column := range columns {
			rows[i] = append(rows[i], column(size))
		}
	}
	if by := random.IntN(len(columns) + 1); by < len(columns) {
		slices.SortFunc(rows, func(a, b []float64) int { return cmp.Compare(a[by], b[by]) })
	}
	labels := [][]string{{"a", "b"}, {"Partial", "Partial", "Total"}, {"Y", "N"}, {"Median", "Lateral"}}[random.IntN(4)]
	for _, row := range rows {
		text = append(append(text, '\n'), labels[random.IntN(len(labels))]...)
		for _, value := range row {
			text = strconv.AppendFloat(append(text, ','), value, 'f', -1, 64)
		}
	}
	return text, features
}

func TestNoOrdinaryFileIsTakenToHaveASummary(t *testing.T) {
	const files = 10000
	random, warned := rand.New(rand.NewPCG(2, 3)), 0
	for range files {
		text, features := ordinaryFile(random)
		s := Selection{Target: features[0], Features: features[1:], Format: Format{Separator: ",", Decimal: "."}}
		file := must(source.InMemory(source.New("data", 0), text))
		from := must(openFile(file, s.Format, s.search(table.Refuse)))
		if _, err := readDense(file.Origin, from, s, s.targetField(), table.Refuse); err != nil {
			t.Errorf("%v\n%s", err, text)
		}
		warned += len(file.Warnings)
	}
	t.Logf("%d of %d files have a warning", warned, files)
	if warned > files/10 {
		t.Error("that is too many")
	}
}
