package site

import (
	"errors"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/model/design"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/party/jobspec"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// held is a site made ready for one brief. Its handler is nil while the reply is pending.
type held struct {
	reply   jobspec.Reply
	handler round.Handler
}

// hold reads the rows and builds the terms that brief asks for. It reports the faults of both.
func (s *Site) hold(brief jobspec.Brief, cache *rowCache) (held, error) {
	reply := jobspec.Reply{Methods: s.spec.Policy.Methods, MinCellRows: s.spec.Policy.MinCellRows}
	if brief.Describe {
		return s.holdDescribed(brief, cache, reply)
	}
	if err := errors.Join(s.checkMethod(brief.Method), s.checkUseful(brief)); err != nil {
		return held{}, err
	}
	wasOpen := brief.FeaturesOpen()
	brief, rows, rowsErr := s.read(brief, cache, &reply)
	// Terms are written over the agreed variables, which this site's own columns may not be.
	reply.Pending = wasOpen && (s.spec.Terms != nil || rows == nil)
	if reply.Pending {
		return held{reply: reply}, rowsErr
	}
	holdings, termsDigest, termsErr := s.buildTerms(brief, rows)
	if err := errors.Join(rowsErr, termsErr); err != nil {
		return held{}, err
	}
	modelRows, err := shareOfModel(brief.Model, rows)
	if err != nil {
		return held{}, err
	}
	if brief.Fingerprint {
		s.fingerprint(&reply, brief, slices.Concat(cache.digest(), termsDigest))
	}
	return held{reply, driver.NewSite(holdings, modelRows, s.withPath(s.families(brief.Method), brief, modelRows))}, nil
}

func (s *Site) checkUseful(brief jobspec.Brief) error {
	if brief.Model == nil && s.spec.Terms == nil {
		return usererr.New("the site has only rows, and the problem has no model to read them").
			WithFix("add model: to the problem, or start the worker with a site file that has terms")
	}
	return nil
}

func (s *Site) buildTerms(brief jobspec.Brief, rows *design.Rows) (holdings driver.Holdings, digest []byte, err error) {
	holdings.ModelIsConstraint, holdings.LogPrices = brief.ModelIsConstraint, s.options.LogPrices
	if holdings.Variables, err = brief.Variables(); err != nil {
		return holdings, nil, err
	}
	if err := s.checkMemory(holdings.Variables.Count); err != nil || s.spec.Terms == nil {
		return holdings, nil, err
	}
	room := s.options.MaxBytes
	if room > 0 && rows != nil && rows.Matrix != nil {
		room = max(1, room-int64(matrix.Bytes(rows.Matrix)))
	}
	if holdings.Terms, digest, err = problemfile.Within(s.spec.Terms, room).Build(holdings.Variables); err != nil {
		return holdings, nil, err
	}
	if census := driver.Count(holdings.Terms); census.Losses > 0 {
		err = s.checkRowCount(census.LossRows)
	}
	return holdings, digest, err
}

func shareOfModel(model *problemfile.Model, rows *design.Rows) (*driver.ModelRows, error) {
	if rows == nil || len(rows.Target) == 0 {
		return nil, nil
	}
	loss, err := model.Loss.Build()
	if err != nil {
		return nil, err
	}
	return &driver.ModelRows{
		Loss: loss, Matrix: rows.Matrix, Target: rows.Target,
		Weights: rows.Weights, Trials: rows.Trials, Offset: rows.Offset, Time: rows.Time, Strata: rows.Strata, Cluster: rows.Cluster, Fold: rows.Fold,
		Part: objective.Part{Kind: model.Loss.Name, Use: model.Use, Batch: model.Batch},
	}, nil
}
