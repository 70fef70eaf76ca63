package page

import (
	"math"

	"github.com/dustin/go-humanize"

	"github.com/ringsolve/ringsolve/internal/format/result"
)

// ringRadius is the ring's, in a view box of 200 × 200 about the origin.
const ringRadius = 78

// sites is the ring and what each of its sites did.
type sites struct {
	List                         []site
	HasRows, HasDropped, HasTime bool
	// Radius is that of a site's dot, which has room for its number if Numbered.
	Radius   float64
	Numbered bool
}

type site struct {
	Number                    int
	Name, Rows, Dropped, Time string
	// Share is its percentage of the time that all sites spent computing.
	Share   float64
	Missing bool
	At      point
}

func sitesOf(j job) sites {
	members, missing := membersOf(j)
	total := 0.0
	for _, member := range members {
		total += member.Seconds
	}
	places := float64(len(members) + 1) // the coordinator has the top
	s := sites{HasTime: total > 0, Radius: coordinate(min(13, max(1, 2.4*ringRadius/places)))}
	s.Numbered = s.Radius >= 8
	for k, member := range members {
		sin, cos := math.Sincos(2 * math.Pi * float64(k+1) / places)
		row := site{
			Number: k + 1, Name: member.Name, Missing: missing[member.Name], Time: duration(member.Seconds),
			Rows: humanize.Comma(int64(member.Rows)), Dropped: humanize.Comma(int64(member.Dropped)),
			At: point{coordinate(ringRadius * sin), coordinate(-ringRadius * cos)},
		}
		if total > 0 {
			row.Share = coordinate(100 * member.Seconds / total)
		}
		s.List = append(s.List, row)
		s.HasRows, s.HasDropped = s.HasRows || member.Rows > 0, s.HasDropped || member.Dropped > 0
	}
	return s
}

// membersOf returns the sites in ring order, and who of them is missing.
func membersOf(j job) (members []result.Site, missing map[string]bool) {
	planned := map[string]result.Site{}
	if j.plan != nil {
		for _, site := range j.plan.Sites {
			planned[site.Name] = site
		}
	}
	missing = map[string]bool{}
	for _, presence := range j.ring {
		member := planned[presence.Name]
		member.Name, member.Seconds = presence.Name, presence.Busy.Seconds()
		members = append(members, member)
		missing[presence.Name] = presence.Missing && (j.final == nil || !j.final.Status.Succeeded())
	}
	switch {
	case j.final != nil && len(j.final.Sites) > 0:
		members = j.final.Sites
	case members == nil && j.plan != nil:
		members = j.plan.Sites
	}
	return members, missing
}
