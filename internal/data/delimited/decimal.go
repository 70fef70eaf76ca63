package delimited

import (
	"bytes"
	"errors"
	"math"

	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/table"
)

// decimalEvidence gathers what cells say of their decimal mark.
type decimalEvidence struct {
	// point and comma count the cells that are numbers by that mark alone.
	point, comma int
	// doubtfulPoint and doubtfulComma count cells such as 1.234 and 1,234.
	doubtfulPoint, doubtfulComma int
}

func (e *decimalEvidence) add(written []byte) {
	byPoint, pointFits := cell.ReadNumber(written, '.')
	byComma, commaFits := cell.ReadNumber(written, ',')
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
	return cell.NoMark
}

// grouping notices a column such as 980 and 1.200. No writer of decimals leaves them off one number and pads another.
type grouping struct{ hasWhole, hasPadded bool }

func (g *grouping) add(written []byte) bool {
	if value, isWhole := cell.PlainNumber(written, cell.NoMark); isWhole {
		g.hasWhole = g.hasWhole || math.Abs(value) >= 10
	} else if bytes.HasSuffix(written, []byte{'0'}) && cell.IsDoubtful(written) {
		g.hasPadded = true
	}
	return g.hasWhole && g.hasPadded
}

var errEnough = errors.New("seen enough")

// findMark reads on until a used number proves the decimal mark. It returns noMark
// where a guess could be wrong by a factor of a thousand.
func (t *Table) findMark(p *table.Plan) byte {
	const enoughDoubts = 20000
	var used, others decimalEvidence
	groupings, looksGrouped := make([]grouping, len(p.Slots)), false
	_ = t.eachRecord(func(cells [][]byte, _ func() int) error { // the main pass reports the errors
		for j, written := range cells[:min(len(cells), len(p.Slots))] {
			if _, isStored := cell.PlainNumber(written, '.'); isStored && t.workbook {
				continue // a workbook stores a point, whatever its user sees
			}
			if slot := p.Slots[j]; slot < 0 || !p.Fields[slot].HoldsNumbers() {
				others.add(written)
				continue
			}
			if used.add(written); used.mark() != cell.NoMark {
				return errEnough
			}
			looksGrouped = looksGrouped || !p.IsMatrix && groupings[j].add(written)
		}
		if used.doubtfulPoint+used.doubtfulComma > enoughDoubts {
			return errEnough
		}
		return nil
	})
	// Other columns may hold codes such as 1,2 or 250.0, so they count only where they agree with the separator.
	switch hint := others.mark(); {
	case used.mark() != cell.NoMark:
		return used.mark()
	case hint == ',' && t.Separator == ';', hint == '.' && t.Separator == ',' && used.doubtfulComma > 0:
		return hint
	case used.doubtfulComma == 0 && others.comma == 0 && !looksGrouped && (hint == '.' || !t.pointMayGroup):
		return '.'
	}
	return cell.NoMark
}
