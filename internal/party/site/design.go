package site

import (
	"reflect"
	"slices"

	"github.com/ringsolve/ringsolve/internal/model/describe"
	"github.com/ringsolve/ringsolve/internal/model/design"
	"github.com/ringsolve/ringsolve/internal/party/jobspec"
)

// readDesigned returns the rows of a model with a design. Until the sites have agreed, it adds its findings
// to the reply, and has rows only if it can foresee the agreement; the brief that it returns then has that.
func (s *Site) readDesigned(brief jobspec.Brief, cache *rowCache, reply *jobspec.Reply) (jobspec.Brief, *design.Rows, error) {
	model, asked, err := s.admitDesign(brief)
	if err != nil {
		return brief, nil, err
	}
	found := brief.Model.Found
	if found != nil && cache.rows != nil && reflect.DeepEqual(asked, cache.asked) && found.Equal(cache.found) {
		return brief, cache.rows, nil
	}
	frame, err := s.frame(model, asked, cache, reply)
	if err != nil {
		return brief, nil, err
	}
	if found == nil {
		found = frame.Alone(reply.Findings)
		if found == nil || s.spec.Terms != nil {
			return brief, nil, nil
		}
	}
	cache.frame = nil // so that the table is not kept beside the design
	rows, err := frame.Build(found)
	if err != nil {
		return brief, nil, err
	}
	cache.rows, cache.found = rows, found
	return brief.WithFound(found), rows, nil
}

// admitDesign applies all of the policy that needs no data.
func (s *Site) admitDesign(brief jobspec.Brief) (*design.Model, request, error) {
	own := *brief.Model
	own.Selection = s.ownSelection(own.Selection)
	sent := brief.Model.Selection
	brief.Model = &own
	model, err := brief.Design()
	if err != nil {
		return nil, request{}, err
	}
	asked := request{
		path: s.spec.Data, selection: own.Selection, spec: own.Spec, loss: own.Loss.Name, describing: brief.Describe,
		site: design.Site{Name: s.spec.Name, MinCellRows: s.spec.Policy.MinCellRows, IsCoordinators: !s.options.Standalone},
	}
	asked.spec.Found = nil
	return model, asked, s.checkModel(sent, model.Columns(), model.Requests())
}

// frame picks the site's rows and tells the reply of them. It reads the table unless the last opening has.
func (s *Site) frame(model *design.Model, asked request, cache *rowCache, reply *jobspec.Reply) (*design.Frame, error) {
	if cache.frame == nil || !reflect.DeepEqual(asked, cache.asked) {
		*cache = rowCache{} // so that two copies are never held at once
		data, err := model.Read(s.spec.Data)
		if model.HasOpenDot() && s.spec.Policy.Columns != nil && (err != nil || slices.ContainsFunc(data.Others, s.hidesColumn)) {
			return nil, s.refuseOpenFeatures()
		}
		if err != nil {
			return nil, err
		}
		frame, err := model.Frame(data, asked.site)
		if err != nil {
			return nil, err
		}
		*cache = rowCache{asked: asked, frame: frame}
	}
	frame := cache.frame
	if err := s.checkRowCount(frame.Rows()); err != nil {
		return nil, err
	}
	if err := s.checkDropped(frame.Dropped); err != nil {
		return nil, err
	}
	reply.Rows, reply.Dropped, reply.Warnings = frame.Rows(), frame.Dropped, frame.Warnings()
	if model.IsSettled() {
		return frame, nil
	}
	var err error
	reply.Features = frame.Others()
	reply.Findings, err = frame.Findings()
	return frame, err
}

// holdDescribed makes the site ready for a description, whose rounds are the only ones that it then serves.
func (s *Site) holdDescribed(brief jobspec.Brief, cache *rowCache, reply jobspec.Reply) (held, error) {
	if s.spec.Data == "" || brief.Model == nil {
		return held{reply, describe.Site(nil)}, nil
	}
	model, asked, err := s.admitDesign(brief)
	if err != nil {
		return held{}, err
	}
	frame, err := s.frame(model, asked, cache, &reply)
	reply.Pending = !model.IsSettled()
	if err != nil || reply.Pending {
		return held{reply: reply}, err
	}
	*cache = rowCache{}
	columns, rarest, err := frame.Described(brief.Model.Found)
	if err != nil {
		return held{}, err
	}
	return held{reply, describe.Site(columns)}, s.checkLevels(rarest)
}

// settleAlone settles what a brief leaves open, as if this site's reply were the only one.
func settleAlone(brief jobspec.Brief, reply jobspec.Reply, cache *rowCache) (jobspec.Brief, error) {
	if cache.frame == nil {
		return brief.WithFeatures(reply.Features, reply.FeatureCount), nil
	}
	found, err := cache.frame.Rehearsal(reply.Findings)
	return brief.WithFound(found), err
}
