package problemfile

import (
	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/format/schema"
	"github.com/ringsolve/ringsolve/internal/format/yamltree"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// Loss names a loss and its parameter, with defaults filled in.
type Loss struct {
	Name string `json:"name"`
	// The parameters tau and delta travel under their own names, and any other as Parameter.
	Tau       float64 `json:"tau,omitempty"`
	Delta     float64 `json:"delta,omitempty"`
	Parameter float64 `json:"parameter,omitempty"`
}

// parameter returns the field that holds the parameter of that name.
func (l *Loss) parameter(name string) *float64 {
	switch name {
	case "tau":
		return &l.Tau
	case "delta":
		return &l.Delta
	}
	return &l.Parameter
}

// parameterFields returns the keys that a loss adds to the map in which it stands.
func parameterFields(kind datafit.Kind) []schema.Field {
	switch p := kind.Parameter; {
	case p.Name == "":
		return nil
	case p.Fraction:
		return []schema.Field{schema.Optional(p.Name, schema.Fraction, p.Help)}
	default:
		return []schema.Field{schema.Optional(p.Name, schema.Positive, p.Help)}
	}
}

// readLoss takes the named loss's parameter from the map in which it stands.
func readLoss(name string, node *yamltree.Node) Loss {
	loss := Loss{Name: name}
	if kind, _ := datafit.Find(name); kind.Parameter.Name != "" {
		*loss.parameter(kind.Parameter.Name) = node.Get(kind.Parameter.Name).Float(kind.Parameter.Default)
	}
	return loss
}

// Build returns the loss. It checks l, which may have come over the network.
func (l Loss) Build() (datafit.Loss, error) {
	kind, known := datafit.Find(l.Name)
	if !known {
		return nil, usererr.New("unknown loss %q", l.Name).WithFix("run the same version of ringsolve everywhere")
	}
	loss, err := kind.New(*l.parameter(kind.Parameter.Name))
	if err != nil {
		return nil, usererr.New("%v", err).WithFix("mend the model's %s", kind.Parameter.Name)
	}
	return loss, nil
}

// Traits returns those of the named loss, or none if it is unknown.
func (l Loss) Traits() datafit.Traits {
	if kind, known := datafit.Find(l.Name); known {
		return kind.Default().Traits()
	}
	return datafit.Traits{}
}

// TargetKind says how a column is read as the loss's target.
func (l Loss) TargetKind() dataset.TargetKind {
	switch l.Traits().Target {
	case datafit.Binary, datafit.Event:
		return dataset.TargetBinary
	case datafit.Count:
		return dataset.TargetCount
	default:
		return dataset.TargetReal
	}
}
