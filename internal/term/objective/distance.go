package objective

import "gonum.org/v1/gonum/floats"

// RelativeDistance returns the largest dist(Lx, C)/(1 + ‖Lx‖) over the sets among parts.
func RelativeDistance(parts []Part, x []float64) (worst float64) {
	for i := range parts {
		if part := &parts[i]; part.IsIndicator() {
			worst = max(worst, part.Distance(x)/(1+floats.Norm(part.workspace(len(x)).at(x), 2)))
		}
	}
	return worst
}
