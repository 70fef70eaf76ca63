package design

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
)

// ward has 30 patients. Two smoke in ward q, three lack a dose, and the name Smith is common.
func ward() string {
	table := "y,id,age,ward,smoker,dose,name,once"
	for i := range 30 {
		dose, name := fmt.Sprint(1+i%4), fmt.Sprint("Patient", string(rune('A'+i%26)), string(rune('a'+i/26)))
		if i >= 27 {
			dose, name = "NA", "Smith"
		}
		table += fmt.Sprintf(" %d,%d,%d,%c,%d,%s,%s,%d", i%3, i, 40+i*7%30, 'p'+i/15, min(1, max(0, 17-i)), dose, name, 1+1/(i+1))
	}
	return table
}

func guarded(spec Spec, tables ...string) study {
	s := study{Spec: spec, minCellRows: 3, tables: tables}
	s.DropMissing = true
	return s
}

func TestWhateverSetsApartTooFewRowsIsRefused(t *testing.T) {
	for _, spec := range []Spec{
		{Formula: "y ~ I(id == 7)"},
		{Formula: "y ~ I(id != 7)"},
		{Formula: "y ~ I(id < 2)"},
		{Formula: "y ~ I(5 + age * (id == 0))"},
		{Formula: "y ~ age + I(age + (id == 7))"},
		{Formula: "y ~ exp(-10 * (id - 7)^2)"},
		{Formula: "y ~ pmax(id - 28, 0)"},
		{Formula: "y ~ I(id >= 26) + dose"},
		{Formula: "y ~ I(id >= 7):I(id <= 7)"},
		{Formula: "y ~ ward * smoker"},
		{Formula: "y ~ factor(pmin(id, 1) + (id > 15))"},
		{Formula: "y ~ age + offset(1000 * (id == 7))"},
		{Formula: "I(id == 7) ~ age"},
		{Formula: "y ~ age", Subset: "id == 7"},
		{Formula: "y ~ age", Subset: "id != 7"},
		{Formula: "y ~ dose", Subset: "id < 26"},
		{Formula: "y ~ age", Weights: "id == 7"},
		{Formula: "y ~ age", Weights: "id != 7"},
		{Formula: "y ~ age", Weights: "once"},
		{Formula: "y ~ age", Weights: "age + (id == 7)"},
		{Formula: "y ~ age", Weights: "exp(-10 * id)"},
		{Formula: "y ~ I(id >= 7)", Weights: "id <= 7"},
	} {
		s := guarded(spec, ward())
		_ = s.wantFault(t, "policy.min_cell_rows, 3")
		s.minCellRows = 1
		s.must(t)
	}
}

func TestWhatSetsApartEnoughRowsOrNoneIsAllowed(t *testing.T) {
	for _, spec := range []Spec{
		{Formula: "y ~ I(id < 3) + I(id > 99) + I(age^3) + log(age) + ward * age + ward + smoker + once"},
		{Formula: "y ~ I(id > 0 & id < 20)"},
		{Formula: "y ~ age", Subset: "id >= 3"},
		{Formula: "y ~ age", Subset: "id >= 0", Weights: "1 / age"},
		{Formula: "y ~ age", Weights: "id >= 3"},
	} {
		guarded(spec, ward()).must(t)
	}
}

func wantUnsaid(t *testing.T, s study, label string) {
	t.Helper()
	o, err := s.run(t)
	said, _ := json.Marshal(o.reports[0])
	if err == nil || strings.Contains(string(said)+err.Error(), label) {
		t.Errorf("%+v: the site said %s, with the error %v", s.Spec, said, err)
	}
}

func TestARareLabelIsNotSent(t *testing.T) {
	const rare = "y,c 1,p 2,p 3,p 4,q 5,q 6,q 7,leprosy 8,leprosy"
	alone := guarded(Spec{Formula: "y ~ c"}, rare)
	wantUnsaid(t, alone, "leprosy")
	_ = alone.wantFault(t, "list the column's levels")

	wantPrinted(t, guarded(alone.Spec, rare, rare+" 9,leprosy").must(t).names(), "c=p c=q (intercept)")
	wantUnsaid(t, guarded(Spec{Formula: "y ~ c + c:log(y)"}, rare, rare+" 9,leprosy"), "leprosy")
	alone.Categories = map[string][]string{"c": {"p", "q", "leprosy"}}
	wantPrinted(t, alone.must(t).names(), "c=q c=leprosy (intercept)")
}

func TestAColumnOfNamesNeverLeaves(t *testing.T) {
	_, rows, _ := strings.Cut(ward(), " ")
	visits := ward() + strings.Repeat(" "+rows, 3)
	for _, s := range []study{
		guarded(Spec{Formula: "y ~ name"}, ward()),
		guarded(Spec{Formula: "y ~ ."}, ward()),
		guarded(Spec{Formula: "y ~ name"}, visits),
		guarded(Spec{Formula: "y ~ name", Subset: "id > 24"}, visits),
		guarded(Spec{Formula: "y ~ c", Cluster: "c"}, "y,c 1,Smith 2,Smith 3,Smith 4,Jones 5,Jones 6,Jones"),
		{Spec: Spec{Formula: "y ~ name"}, minCellRows: 1, tables: []string{strings.Join(strings.Fields(ward())[:29], " ")}},
	} {
		wantUnsaid(t, s, "Smith")
		_ = s.wantFault(t, "may be names")
	}
}

func TestOnlyTheCoordinatorsOwnSitesNameAFactorOfDistinctLabels(t *testing.T) {
	s := withFormula("y ~ factor(id)", ward(), ward())
	_ = s.wantFault(t, "may be names")
	s.local = true
	wantPrinted(t, s.must(t).layout.Variables.Count, "30")
	s.minCellRows = 3
	_ = s.wantFault(t, "may be names")
}

func TestAGuardedSiteKeepsTheLineOfAValueThatIsNotFinite(t *testing.T) {
	if err := guarded(Spec{Formula: "y ~ log(id)"}, ward()).wantFault(t, "log(id)"); strings.Contains(err.Error(), ".csv:2") {
		t.Errorf("the error tells which row has a 0: %v", err)
	}
}
