package workingset

// Prefix begins the name of each of the method's ops.
const Prefix = "wide"

const (
	// opScan takes a [smoothing] and a point, and totals a [scanTotal] there.
	opScan = Prefix + ".scan"
	// opSelect takes the ascending indices of a working set, and then values for them. The other variables
	// stay as they were last scanned. It totals a [stepTotal].
	opSelect = Prefix + ".select"
	// opStep takes values for the working set, and totals a [stepTotal].
	opStep = Prefix + ".step"
	// opProducts takes vectors on the working set, and totals their products with the Hessian at the last step.
	opProducts = Prefix + ".products"
	// opRays takes directions, and totals a [rayTotal] for each, from the point last scanned.
	opRays = Prefix + ".rays"
)

// smoothing says how the rows with a kink are to be rounded off, from this scan on.
type smoothing []float64

const (
	// smoothingWidth is the margin over which a row's slope changes by 1.
	smoothingWidth = iota
	// smoothingRecentres is 1 if each row's multiplier first moves to its last scanned slope.
	smoothingRecentres
	smoothingFields
)

// scanTotal is a head, and then some fields for each variable.
type scanTotal []float64

// The head. All but the value are weighted sums over the rows with a kink.
const (
	// headValue is the smoothed terms' value, and headExcess what the true ones add to it.
	headValue = iota
	headExcess
	// headGap is how far the tangents with the rows' slopes lie below the true losses.
	headGap
	headLoss
	// headReach sums the sizes of the margins and the kinks, and headRows counts the rows.
	headReach
	headRows
	// headSlopes sums the squared slopes, and headMoves their squared distances from the multipliers.
	headSlopes
	headMoves
	headFields
)

// A variable's fields: the gradient, the size of what that was summed from, and the curvature.
const (
	scanGradient = iota
	scanSize
	scanCurvature
	scanFields
)

func scanLength(n int) int { return headFields + scanFields*n }

func (t scanTotal) variable(j int) []float64 { return t[scanLength(j):][:scanFields] }

// stepTotal is the value, the gradient on the k variables of the working set and, if the total
// has room for it, the upper triangle of their Hessian, row by row with no gaps.
type stepTotal []float64

func stepLength(k int, withHessian bool) int {
	if withHessian {
		return 1 + k + k*(k+1)/2
	}
	return 1 + k
}

func (t stepTotal) gradient(k int) []float64 { return t[1 : 1+k] }

// hessianRow returns the entries of row i from the diagonal on.
func (t stepTotal) hessianRow(k, i int) []float64 { return t[1+k+i*k-i*(i-1)/2:][:k-i] }

// rayTotal says what becomes of the private terms far along a direction.
type rayTotal []float64

const (
	// rayGain sums how fast the margins move of rows whose loss falls for ever, and rayHarm of the others.
	rayGain = iota
	rayHarm
	// rayRises counts the other terms that end up rising.
	rayRises
	rayFields
)
