package table

import (
	"bytes"
	"math"
	"slices"
	"strconv"
)

// A spreadsheet's summary row would pass for a case. It is refused where its label and its numbers both say what it is,
// or where several columns match beyond chance; in doubt there is a warning. The bounds are on the chance
// that an ordinary row matches as well, and leave room for the many rows and statistics that are tried.
const (
	// chanceWithLabel is for a labelled row that matches in every column.
	chanceWithLabel = 0.1
	// chanceInPart refuses a labelled row that matches in some columns, and warns of any other that matches in most.
	chanceInPart = 1e-4
	// chanceOfDoubt warns of a row with no label that matches in every column.
	chanceOfDoubt = 1e-2
	// chanceWithoutLabel is for a row that matches in every column.
	chanceWithoutLabel = 1e-6
)

// evidence is how well a row matches a statistic.
type evidence struct {
	// filled counts the row's numbers, and matching those that match.
	filled, matching int
	chance           float64
}

func (e evidence) proves(hasLabel bool) bool {
	all := e.matching == e.filled
	if hasLabel {
		return all && e.chance < chanceWithLabel || e.chance < chanceInPart
	}
	return all && e.matching > 1 && e.chance < chanceWithoutLabel
}

func (e evidence) raisesDoubt() bool {
	return 2*e.matching > e.filled && e.chance < chanceInPart || e.matching == e.filled && e.matching > 1 && e.chance < chanceOfDoubt
}

// claim is a suspected row's number in one column.
type claim struct {
	value float64
	// place is its last decimal place, and columnPlace that of the numbers above it.
	place, columnPlace float64
	// step is the spacing of a grid on which it lies together with those.
	step float64
	// isOrdinary is set if a row above has the same value.
	isOrdinary bool
}

// suspect sets the numbers of last row i beside those that are known of the rows above it.
func (f *footer) suspect(i int, above *[mostWatched]moments) []claim {
	claims := make([]claim, len(f.watched))
	for w := range claims {
		c := &claims[w]
		c.value, c.place, c.columnPlace = f.last[i].values[w], lastPlace(f.last[i].values[w]), 1
		others := []float64{above[w].least, above[w].most}
		for _, row := range f.last[:i] {
			if !math.IsNaN(row.values[w]) {
				others = append(others, row.values[w])
			}
		}
		for _, other := range others {
			c.columnPlace = min(c.columnPlace, lastPlace(other))
		}
		c.isOrdinary, c.step = slices.Contains(others, c.value), commonStep(append(others, c.value), min(c.place, c.columnPlace))
	}
	return claims
}

// weigh compares a row with a statistic of each column. A number matches if it is the statistic, rounded.
// The chance of that is the width of the window that it hit, over the range in which an ordinary value might have lain.
func weigh(row []claim, hasLabel bool, above *[mostWatched]moments, statistic func(w int, m moments) float64) evidence {
	const arithmetic = 1e-9 // the relative error of a spreadsheet's sum, or of ours
	e := evidence{chance: 1}
	for w, c := range row {
		m := above[w]
		if math.IsNaN(c.value) || m.count == 0 {
			continue
		}
		e.filled++
		want := statistic(w, m)
		miss, slack := math.Abs(c.value-want), c.place/2+arithmetic*math.Abs(want)
		if c.columnPlace < 1 && want == m.mean*m.count {
			slack += c.columnPlace * math.Sqrt(m.count) // a spreadsheet adds up more digits than it shows
		}
		if math.IsNaN(miss) || miss > slack {
			continue
		}
		e.matching++
		chance := max(2*miss, c.step) / max(math.Sqrt(m.squares/m.count), math.Abs(c.value-m.mean))
		switch {
		case !c.isOrdinary:
			e.chance *= min(1, chance)
		case hasLabel: // a value that came once may well come again
			e.chance *= min(1, max(chance, 1/m.count))
		}
	}
	return e
}

// lastPlace is 0.01 for 2.75, and 1 for any whole number.
func lastPlace(value float64) float64 {
	var buffer [32]byte
	_, decimals, _ := bytes.Cut(strconv.AppendFloat(buffer[:0], value, 'f', -1, 64), []byte{'.'})
	return math.Pow10(-len(decimals))
}

// commonStep is the greatest common divisor of values that are all multiples of place.
func commonStep(values []float64, place float64) float64 {
	var divisor int64
	for _, value := range values {
		units := math.Round(math.Abs(value) / place)
		if math.IsNaN(units) || units > 1<<53 {
			return place
		}
		for rest := int64(units); rest != 0; {
			divisor, rest = rest, divisor%rest
		}
	}
	return place * float64(max(1, divisor))
}
