package dataset

import "errors"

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

var errEnough = errors.New("seen enough")

// findMark reads on until a used cell proves the decimal mark. If none does, the other
// columns may. It returns noMark where a guess could be wrong by a factor of a thousand.
func (t *table) findMark(columns []column) byte {
	const enoughDoubts = 20000
	var used, others decimalEvidence
	_ = t.eachRecord(func(cells [][]byte, _ func() int) error { // the main pass reports the errors
		for j, cell := range cells[:min(len(cells), len(columns))] {
			if _, isStored := plainNumber(cell, '.'); isStored && t.workbook {
				continue // a workbook stores a point, whatever its user sees
			}
			if columns[j].slot < 0 {
				others.add(cell)
			} else if used.add(cell); used.mark() != noMark {
				return errEnough
			}
		}
		if used.doubtfulPoint+used.doubtfulComma > enoughDoubts {
			return errEnough
		}
		return nil
	})
	switch {
	case used.mark() != noMark:
		return used.mark()
	case used.doubtfulComma == 0 && others.comma == 0 && !t.pointMayGroup:
		return '.'
	}
	return others.mark()
}
