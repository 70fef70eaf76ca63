package component

// Hinge returns the loss max(0, 1 − (2b − 1)z), for targets of 0 or 1.
func Hinge() RowLoss {
	return &hinge{kinkedLoss: kinkedLoss{name: "hinge", kink: func(b float64) (at, left, right float64) {
		return 2*b - 1, -b, 1 - b
	}}}
}

type hinge struct {
	kinkedLoss
	binaryTarget
}
