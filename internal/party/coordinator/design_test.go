package coordinator_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/party/coordinator"
	"github.com/ringsolve/ringsolve/internal/party/launch"
)

const byFormula = "model: {loss: least_squares, formula: y ~ log(u) + ward * u, standardize: true}\n"

// newWards has the columns of byFormula at sites a, b and c, and the same columns worked out at d, e and f.
func newWards(t *testing.T) folder {
	f := folder{t, t.TempDir()}
	for s := range 3 {
		raw, exported := "y,u,ward\n", "y,log(u),ward=q,ward=r,u,ward=q:u,ward=r:u\n"
		for i := range 12 {
			y, u, ward := (i*(s+2))%9, float64(1+(i*7+s)%5), (i/6+s)%3
			q, r := float64(ward%2), float64(ward/2)
			raw += fmt.Sprintf("%d,%g,%c\n", y, u, 'p'+ward)
			exported += fmt.Sprintf("%d,%.17g,%g,%g,%g,%g,%g\n", y, math.Log(u), q, r, u, q*u, r*u)
		}
		f.write(string(rune('a'+s))+".csv", raw)
		f.write(string(rune('d'+s))+".csv", exported)
	}
	return f
}

func TestAFormulaIsItsExportedColumnsByEveryMethod(t *testing.T) {
	const exported = "model: {loss: least_squares, target: y, standardize: true}\n" +
		"sites: [{name: a, data: d.csv}, {name: b, data: e.csv}, {name: c, data: f.csv}]\n"
	f, compared := newWards(t), 0
	for _, method := range problemfile.Methods {
		const rest = "terms: [{type: l1, weight: 0.1, over: [%s]}]\nmethod: %s\nstop: {cycles: 20}\n"
		want, err := coordinator.Run(t.Context(), f.load(exported+fmt.Sprintf(rest, "log(u), ward=q, ward=r, 'ward=q:u', 'ward=r:u'", method)),
			coordinator.Options{Dial: launch.Direct, Private: true})
		if err != nil {
			continue // the method does not take such a problem
		}
		got := f.calm(byFormula + threeSites + fmt.Sprintf(rest, "log( u ), WARD, 'ward:u'", method))
		if compared++; !slices.Equal(got.Names, want.Names) || !floats.EqualApprox(got.X, want.X, 1e-12) {
			t.Errorf("%s gives %v = %v, want %v = %v", method, got.Names, got.X, want.Names, want.X)
		}
	}
	if compared < 8 {
		t.Errorf("only %d methods were compared", compared)
	}
}

func TestFoundLevelsOutlastARestartAndACheckpoint(t *testing.T) {
	const text = byFormula + threeSites + "constraint: {type: ball, over: [ward], radius: 0.1}\nmethod: {name: ipgm, step: 0.01/k, penalty: 5*k}\n"
	f := newWards(t)
	want := f.calm(text + "stop: {cycles: 40}\n")
	options := coordinator.Options{Dial: (&stormy{mishap: failAt(30, reset)}).dial, Checkpoint: filepath.Join(f.path, "run.checkpoint")}
	if _, err := coordinator.Run(t.Context(), f.load(text+"stop: {cycles: 35}\n"), options); err != nil {
		t.Fatal(err)
	}
	options.Dial = launch.Direct
	got, err := coordinator.Run(t.Context(), f.load(text+"stop: {cycles: 40}\n"), options)
	if err != nil || !slices.Equal(got.X, want.X) || got.Model.References["ward"] != "p" {
		t.Fatalf("got %+v, %v; want %v", got, err, want.X)
	}
	_, err = coordinator.Run(t.Context(), f.load(strings.Replace(text, "standardize", "subset: u > 1, standardize", 1)+"stop: {cycles: 50}\n"), options)
	if err == nil || !strings.Contains(err.Error(), "another problem") {
		t.Errorf("another subset gives %v", err)
	}
}

func TestASiteMayHaveNoRowsInTheSubset(t *testing.T) {
	r := newWards(t).calm(`model: {loss: least_squares, formula: y ~ u + site(), subset: ward == "p"}` + "\n" + threeSites)
	if !slices.Equal(r.Names, []string{"u", "site=c", "(intercept)"}) || !strings.Contains(strings.Join(r.Warnings, ""), "site b has no rows") {
		t.Errorf("got %v, with the warnings %q", r.Names, r.Warnings)
	}
}

func TestADescriptionHidesSmallCounts(t *testing.T) {
	f := folder{t, t.TempDir()}
	f.write("a.csv", "y,u,c,k\n1000000001,NA,p,1\n1000000002,NA,p,1\n1000000003,NA,p,1\n1000000004,7,leprosy,2\n")
	f.write("b.csv", "y,u,c,k\n1000000005,NA,q,1\n1000000006,NA,NA,1\n")
	p := f.load("model: {loss: least_squares, formula: y ~ log(u) + c + factor(k), categories: {k: [1, 2, 3]}}\n" +
		"sites: [{name: a, data: a.csv, policy: {min_cell_rows: 3}}, {name: b, data: b.csv}, {name: c, terms: [{type: l1}]}]\n")
	d, err := coordinator.Describe(t.Context(), p, coordinator.Options{Dial: launch.Direct, Private: true})
	if err != nil {
		t.Fatal(err)
	}
	var text, compact bytes.Buffer
	if err := d.WriteJSON(&text); err != nil || json.Compact(&compact, text.Bytes()) != nil {
		t.Fatalf("%v\n%s", err, &text)
	}
	want := fmt.Sprintf(`"columns":{"y":{"rows":6,"missing":0,"mean":1.0000000035e+09,"sd":%v},"u":{"rows":null,"missing":5,"mean":null,"sd":null},`+
		`"c":{"rows":5,"missing":null,"levels":{"p":3,"q":null},"other":null},"k":{"rows":6,"missing":0,"levels":{"1":5,"2":null,"3":0}}}`, math.Sqrt(3.5))
	if !strings.Contains(compact.String(), want) {
		t.Errorf("got %s\nwant %s", &compact, want)
	}
}
