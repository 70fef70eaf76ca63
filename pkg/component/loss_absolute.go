package component

// Absolute returns the loss |b − z|.
func Absolute() RowLoss {
	return &kinkedLoss{name: "absolute", kink: func(b float64) (at, left, right float64) { return b, -1, 1 }}
}
