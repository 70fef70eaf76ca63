package problemfile

import (
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/format/schema"
	"github.com/ringsolve/ringsolve/internal/format/yamltree"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// lossType is a loss of the margin z = aᵀx and the target b. Each is a model's loss and a term.
type lossType struct {
	name, formula string
	target        dataset.TargetKind
	fields        []schema.Field
	build         func(Loss) (component.RowLoss, error)
}

var lossTypes = []lossType{
	{"least_squares", "½(z − b)²", dataset.TargetReal, nil, plain(component.LeastSquares)},
	{"logistic", "log(1 + exp z) − bz", dataset.TargetBinary, nil, plain(component.Logistic)},
	{"hinge", "max(0, 1 − (2b − 1)z)", dataset.TargetBinary, nil, plain(component.Hinge)},
	{"poisson", "exp z − bz", dataset.TargetCount, nil, plain(component.Poisson)},
	{
		"huber", "½(b − z)² up to delta, linear beyond", dataset.TargetReal,
		[]schema.Field{schema.Optional("delta", schema.Positive, "the residual at which the loss turns linear")},
		func(l Loss) (component.RowLoss, error) { return component.Huber(l.Delta) },
	},
	{"absolute", "|b − z|", dataset.TargetReal, nil, plain(component.Absolute)},
	{
		"quantile", "max(tau·(b − z), (tau − 1)(b − z))", dataset.TargetReal,
		[]schema.Field{schema.Optional("tau", schema.Fraction, "the quantile")},
		func(l Loss) (component.RowLoss, error) { return component.Quantile(l.Tau) },
	},
}

func plain(loss func() component.RowLoss) func(Loss) (component.RowLoss, error) {
	return func(Loss) (component.RowLoss, error) { return loss(), nil }
}

func findLoss(name string) (lossType, bool) {
	i := slices.IndexFunc(lossTypes, func(t lossType) bool { return t.name == name })
	if i < 0 {
		return lossType{}, false
	}
	return lossTypes[i], true
}

// readLoss takes the named loss's parameter from the map in which it stands.
func readLoss(name string, node *yamltree.Node) Loss {
	loss := Loss{Name: name}
	switch name {
	case "huber":
		loss.Delta = node.Get("delta").Float(1)
	case "quantile":
		loss.Tau = node.Get("tau").Float(0.5)
	}
	return loss
}

// Build returns the loss of one row. It checks l, which may have come over the network.
func (l Loss) Build() (component.RowLoss, error) {
	kind, known := findLoss(l.Name)
	if !known {
		return nil, usererr.New("unknown loss %q", l.Name).WithFix("run the same version of ringsolve everywhere")
	}
	loss, err := kind.build(l)
	if err != nil {
		return nil, usererr.New("%v", err).WithFix("mend the model's tau or delta")
	}
	return loss, nil
}
