package transport

import (
	"slices"

	"github.com/nats-io/nats.go"

	"github.com/ringsolve/ringsolve/internal/network/secagg"
	"github.com/ringsolve/ringsolve/internal/network/wordbuf"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

const (
	// treeFanIn is the most children of a site. More make the tree lower, and load a parent's link more.
	treeFanIn = 3
	// maxEarlyBytes bounds what a site keeps of children that answer before it: their windows, with headers.
	maxEarlyBytes = 2 * treeFanIn * maxWindow * wordbuf.Size
)

// tree is the places in the ring of the sites that add large sums on the way, laid out as a heap:
// the root first, then its children, then theirs. Sites of revision 0 cannot, and answer directly.
type tree []int

func treeOf(sites []openedSite) tree {
	var t tree
	for place, site := range sites {
		if site.revision > 0 {
			t = append(t, place)
		}
	}
	return t
}

// parent returns the place to which a site sends its sum, or -1 for the coordinator.
func (t tree) parent(place int) int {
	node, found := slices.BinarySearch(t, place)
	if !found || node == 0 {
		return -1
	}
	return t[(node-1)/treeFanIn]
}

func (t tree) children(place int) []int {
	node, found := slices.BinarySearch(t, place)
	if !found {
		return nil
	}
	first := min(node*treeFanIn+1, len(t))
	return t[first:min(first+treeFanIn, len(t))]
}

// saves reports whether shares of so many words are worth the tree's extra hops:
// whether it keeps more off the coordinator's link than a slow link carries in two seconds.
func (t tree) saves(words int) bool { return int64(len(t)-1)*int64(words) > 2*firstWindow }

// subtotal is a site's share with its children's added to it. Its start is passed on as soon as all
// have delivered that, so a round takes the time of one transfer and not of one for each level.
type subtotal struct {
	sum    []uint64
	format secagg.Format
	// to sends a message that ends in sum.
	to *link
	// arrived is the words added from each child.
	arrived []int
	chunk   []uint64
}

func (s *subtotal) add(child int, p piece) {
	s.chunk = wordbuf.Resize(s.chunk, len(p.data)/wordbuf.Size)
	wordbuf.Read(s.chunk, p.data)
	s.format.Add(s.sum, p.offset, s.chunk)
	s.arrived[child] += len(s.chunk)
	s.to.withhold(len(s.sum) - slices.Min(s.arrived))
}

// passUp sends a site's masked reply by the tree. The root answers the coordinator with the sum of all,
// and each other site with only its time.
func (e *epoch) passUp(round uint64, reply []uint64, format secagg.Format) {
	at := e.position
	e.subtotal = &subtotal{sum: reply[1:], format: format, to: at.parent, arrived: make([]int, len(at.children))}
	up := outgoing{kind: protocol.Reply, round: round, message: reply, bounds: alone}
	if at.parent != e.coordinator {
		e.coordinator.send(outgoing{kind: protocol.Reply, round: round, message: reply[:1], bounds: alone})
		up.message, up.bounds = reply[1:], amongSiblings
	}
	if len(at.children) > 0 {
		up.withheld = len(reply) - 1
	}
	at.parent.send(up)
}

// childOf returns which child a link comes from, or -1.
func (e *epoch) childOf(from *link) int {
	if e.position == nil {
		return -1
	}
	return slices.Index(e.position.children, from)
}

// keepEarly puts off a child's chunk until the site has served that round itself.
func (e *epoch) keepEarly(msg *nats.Msg, frame protocol.Frame) {
	if frame.Kind == protocol.Reply && e.earlyBytes < maxEarlyBytes {
		e.early, e.earlyBytes, e.moved = append(e.early, msg), e.earlyBytes+len(msg.Data), true
	}
}

func (e *epoch) takeEarly() []*nats.Msg {
	early := e.early
	e.early, e.earlyBytes = nil, 0
	return early
}

func (e *epoch) addFromChild(child int, p piece) {
	s := e.subtotal
	if s == nil || p.round != e.round || p.kind != protocol.Reply || p.length != len(s.sum) {
		e.position.children[child].skip()
		return
	}
	e.moved = true
	s.add(child, p)
}
