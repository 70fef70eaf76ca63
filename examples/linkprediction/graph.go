package main

import (
	"cmp"
	"math/rand/v2"
	"slices"
)

// pair is two nodes, the lower first.
type pair struct{ u, v int }

func newPair(u, v int) pair { return pair{min(u, v), max(u, v)} }

// graph is undirected, with no loops and no repeated edges.
type graph struct {
	edges []pair
	// neighbours are in ascending order.
	neighbours [][]int
}

func newGraph(nodes int, edges []pair) *graph {
	edges = slices.DeleteFunc(slices.Clone(edges), func(e pair) bool { return e.u == e.v })
	slices.SortFunc(edges, func(a, b pair) int { return cmp.Or(a.u-b.u, a.v-b.v) })
	g := &graph{edges: slices.Compact(edges), neighbours: make([][]int, nodes)}
	for _, e := range g.edges {
		g.neighbours[e.u] = append(g.neighbours[e.u], e.v)
		g.neighbours[e.v] = append(g.neighbours[e.v], e.u)
	}
	return g
}

func (g *graph) nodes() int { return len(g.neighbours) }

func (g *graph) degree(u int) float64 { return float64(len(g.neighbours[u])) }

func (g *graph) has(p pair) bool {
	_, found := slices.BinarySearch(g.neighbours[p.u], p.v)
	return found
}

// largestComponent returns the largest connected part, with its nodes numbered afresh.
func (g *graph) largestComponent() *graph {
	var largest []int
	seen := make([]bool, g.nodes())
	for start := range seen {
		if seen[start] {
			continue
		}
		seen[start] = true
		component := []int{start}
		for i := 0; i < len(component); i++ {
			for _, v := range g.neighbours[component[i]] {
				if !seen[v] {
					seen[v], component = true, append(component, v)
				}
			}
		}
		if len(component) > len(largest) {
			largest = component
		}
	}
	slices.Sort(largest)
	var edges []pair
	for _, e := range g.edges {
		if u, inside := slices.BinarySearch(largest, e.u); inside {
			v, _ := slices.BinarySearch(largest, e.v)
			edges = append(edges, pair{u, v})
		}
	}
	return newGraph(len(largest), edges)
}

// shuffledEdges returns the edges in a random order.
func (g *graph) shuffledEdges(random *rand.Rand) []pair {
	edges := slices.Clone(g.edges)
	random.Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
	return edges
}

// hide takes a random share of the edges out.
func (g *graph) hide(share float64, random *rand.Rand) (rest *graph, hidden []pair) {
	edges := g.shuffledEdges(random)
	count := max(1, int(share*float64(len(edges))))
	return newGraph(g.nodes(), edges[count:]), edges[:count]
}

// nonEdges draws unlinked pairs, with replacement. The graph must not be complete.
func (g *graph) nonEdges(count int, random *rand.Rand) []pair {
	pairs := make([]pair, 0, count)
	for len(pairs) < count {
		if p := newPair(random.IntN(g.nodes()), random.IntN(g.nodes())); p.u != p.v && !g.has(p) {
			pairs = append(pairs, p)
		}
	}
	return pairs
}

// communities generates a network of eight groups, whose members link mostly among themselves.
func communities(random *rand.Rand) *graph {
	const nodes, groups = 240, 8
	var edges []pair
	for u := range nodes {
		for v := range u {
			if chance := random.Float64(); chance < 0.005 || u%groups == v%groups && chance < 0.3 {
				edges = append(edges, newPair(u, v))
			}
		}
	}
	return newGraph(nodes, edges)
}
