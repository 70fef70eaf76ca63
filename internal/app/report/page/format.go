package page

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/ringsolve/ringsolve/internal/format/result"
)

// significant rounds to so many digits, with a true minus sign and a short exponent.
func significant(value result.Number, digits int) string {
	switch {
	case !value.Known():
		return "–"
	case value == 0:
		return "0"
	}
	return tidyNumber.Replace(strconv.FormatFloat(float64(value), 'g', digits, 64))
}

var tidyNumber = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e−", "-", "−")

func duration(seconds float64) string {
	switch {
	case seconds < 0.9995:
		return significant(result.Number(1000*seconds), 3) + " ms"
	case seconds < 100:
		return significant(result.Number(seconds), 3) + " s"
	}
	return time.Duration(seconds * float64(time.Second)).Round(time.Second).String()
}

// coordinate rounds a position for SVG.
func coordinate(x float64) float64 { return math.Round(10*x) / 10 }
