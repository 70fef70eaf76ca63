package subproblem

import "github.com/ringsolve/ringsolve/internal/numeric/centring"

// Frame is [centring.Frame].
type Frame = centring.Frame
