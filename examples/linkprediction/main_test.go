package main

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
)

func TestTheModelFindsLinksWithinCommunities(t *testing.T) {
	aucs, err := evaluate(t.Context(), communities(rand.New(rand.NewPCG(1, 1))), 1)
	if err != nil || aucs[0] < 0.8 || aucs[0] < aucs[1] {
		t.Errorf("AUCs %v, error %v; want the model above 0.8 and above common neighbours", aucs, err)
	}
}

// In a graph of pure chance only a leak could tell a held-out edge from an unlinked pair.
func TestNothingPredictsARandomGraph(t *testing.T) {
	aucs, err := evaluate(t.Context(), newGraph(200, newGraph(200, nil).nonEdges(2000, rand.New(rand.NewPCG(2, 2)))), 2)
	if err != nil || floats.Max(aucs) > 0.56 {
		t.Errorf("AUCs %v, error %v; want about 0.5", aucs, err)
	}
}

func TestTheAutoencodersGradientMatchesDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	g := newGraph(6, []pair{{0, 1}, {1, 2}, {2, 3}, {0, 3}, {3, 4}})
	parameters := make([]float64, 6*width+1)
	for i := range parameters {
		parameters[i] = random.NormFloat64()
	}
	loss := func(p []float64) (float64, []float64) {
		return autoencoder{p}.loss(g, []pair{{0, 2}}, []pair{{1, 5}, {2, 4}})
	}
	_, got := loss(parameters)
	want := fd.Gradient(nil, func(p []float64) float64 { value, _ := loss(p); return value }, parameters, &fd.Settings{Formula: fd.Central})
	if !floats.EqualApprox(got, want, 1e-6) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestIndicesAndAUCOnASmallGraph(t *testing.T) {
	g := newGraph(5, []pair{{0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}, {3, 4}})
	for i, want := range []float64{2, 1/math.Log(3) + 1/math.Log(4), 1.0/3 + 1.0/4, 4, 2} {
		if got := indices[i].score(g, pair{0, 1}); math.Abs(got-want) > 1e-12 {
			t.Errorf("%s is %v, want %v", indices[i].name, got, want)
		}
	}
	if got := auc(func(p pair) float64 { return float64(p.v) }, []pair{{0, 2}, {0, 3}}, []pair{{0, 1}, {0, 2}}); got != 0.875 {
		t.Errorf("AUC %v, want 0.875", got)
	}
}

func readText(t *testing.T, name, text string) (*graph, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return readGraph(path)
}

func TestEveryFormatGivesTheSameLargestComponent(t *testing.T) {
	for name, text := range map[string]string{
		"a.gml": `Creator "x [" graph [ node [ id 1 label "edge" ] edge [ source 1 target 2 graphics [ source 9 ] ]
			# a comment ]
			edge [ target 3 source 2 ] edge [ source 3 target 2 ] edge [ source 7 target 8 ] ]`,
		"b.net": "% title\r\n*Vertices 5\r\n1 \"a b\"\r\n*Arcs\r\n1 2 0.5\r\n*Edges\r\n2 3\r\n3 3\r\n4 5\r\n",
		"c.net": "*Vertices 3\n*Edgeslist\n1 2\n2 1 3\n",
		"d.net": "*Vertices 3\n*Matrix\n0 1 0.0\n1 0 10\n0 0 0\n",
		"e.csv": "\ufeffSource,Target\n# comment\nann,bo\nbo,cy,3\n\nx y\n",
	} {
		g, err := readText(t, name, text)
		if err != nil {
			t.Fatal(err)
		}
		if got := g.largestComponent().edges; !slices.Equal(got, []pair{{0, 1}, {1, 2}}) {
			t.Errorf("%s has the edges %v", name, got)
		}
	}
}

func TestABadFileIsNamedWithItsLine(t *testing.T) {
	for name, text := range map[string]string{
		"a.gml": "graph [\nedge [ source 1 ] ]", "b.gml": "graph [\nedge [", "c.net": "*Edges\n1", "d.txt": "a b\nc",
	} {
		if _, err := readText(t, name, text); err == nil || !strings.Contains(err.Error(), name+":2: ") {
			t.Errorf("%s gave %v", name, err)
		}
	}
}
