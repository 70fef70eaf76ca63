package dataset

import (
	"bytes"
	"errors"
	"math"
)

// decimalEvidence gathers what cells say of their decimal mark.
type decimalEvidence struct {
	// point and comma count the cells that are numbers by that mark alone.
	point, comma int
	// doubtfulPoint and doubtfulComma count cells such as 1.234 and 1,234.
	doubtfulPoint, doubtfulComma int
}

func (e *decimalEvidence) add(cell []byte) {
	byPoint, pointFits := readNumber(cell, '.')
	byComma, commaFits := readNumber(cell, ',')
	switch {
	case pointFits && !commaFits:
		e.point++
	case commaFits && !pointFits:
		e.comma++
	case !pointFits || byPoint == byComma:
	case byPoint*byPoint < byComma*byComma:
		e.doubtfulPoint++
	default:
		e.doubtfulComma++
	}
}

// mark returns the mark that the cells prove, or noMark.
func (e *decimalEvidence) mark() byte {
	switch {
	case e.point > 0 && e.comma == 0:
		return '.'
	case e.comma > 0 && e.point == 0:
		return ','
	}
	return noMark
}

// isDoubtful reports whether a cell is one number by a decimal point, and another by a decimal comma.
func isDoubtful(cell []byte) bool {
	var e decimalEvidence
	e.add(cell)
	return e.doubtfulPoint+e.doubtfulComma > 0
}

// grouping notices a column such as 980 and 1.200. No writer of decimals leaves them off one number and pads another.
type grouping struct{ hasWhole, hasPadded bool }

func (g *grouping) add(cell []byte) bool {
	if value, isWhole := plainNumber(cell, noMark); isWhole {
		g.hasWhole = g.hasWhole || math.Abs(value) >= 10
	} else if bytes.HasSuffix(cell, []byte{'0'}) && isDoubtful(cell) {
		g.hasPadded = true
	}
	return g.hasWhole && g.hasPadded
}

var errEnough = errors.New("seen enough")

// findMark reads on until a used number proves the decimal mark. It returns noMark
// where a guess could be wrong by a factor of a thousand.
func (t *table) findMark(p *plan) byte {
	const enoughDoubts = 20000
	var used, others decimalEvidence
	groupings, looksGrouped := make([]grouping, len(p.columns)), false
	_ = t.eachRecord(func(cells [][]byte, _ func() int) error { // the main pass reports the errors
		for j, cell := range cells[:min(len(cells), len(p.columns))] {
			if _, isStored := plainNumber(cell, '.'); isStored && t.workbook {
				continue // a workbook stores a point, whatever its user sees
			}
			if slot := p.columns[j].slot; slot < 0 || !p.fields[slot].holdsNumbers() {
				others.add(cell)
				continue
			}
			if used.add(cell); used.mark() != noMark {
				return errEnough
			}
			looksGrouped = looksGrouped || p.hasTarget && groupings[j].add(cell)
		}
		if used.doubtfulPoint+used.doubtfulComma > enoughDoubts {
			return errEnough
		}
		return nil
	})
	// Other columns may hold codes such as 1,2 or 250.0, so they count only where they agree with the separator.
	switch hint := others.mark(); {
	case used.mark() != noMark:
		return used.mark()
	case hint == ',' && t.separator == ';', hint == '.' && t.separator == ',' && used.doubtfulComma > 0:
		return hint
	case used.doubtfulComma == 0 && others.comma == 0 && !looksGrouped && (hint == '.' || !t.pointMayGroup):
		return '.'
	}
	return noMark
}
