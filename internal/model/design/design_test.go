package design

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

func wantPrinted[T any](t *testing.T, got T, want string) {
	t.Helper()
	if text := fmt.Sprint(got); text != want {
		t.Errorf("got %s, want %s", text, want)
	}
}

func entries(a matrix.Matrix) []float64 { return mat.DenseCopyOf(a).RawMatrix().Data }

func TestSitesCodeTheirRowsAlike(t *testing.T) {
	o := withFormula("y ~ . + smoker:ward",
		"y,ward,smoker 1,surgery,yes 2,Cardiac,No", "Smoker,y,WARD y,3,burns n,4,surgery").must(t)
	wantPrinted(t, o.names(), "ward=Cardiac ward=surgery smoker ward=Cardiac:smoker ward=surgery:smoker (intercept)")
	wantPrinted(t, entries(o.rows[0].Matrix), "[0 1 1 0 1 1 1 0 0 0 0 1]")
	wantPrinted(t, entries(o.rows[1].Matrix), "[0 0 1 0 0 1 0 1 0 0 0 1]")
	wantPrinted(t, o.layout.References, "map[ward:burns]")
	wantPrinted(t, o.layout.Variables.Groups, "map[(intercept):[5] smoker:[2] ward:[0 1] ward:smoker:[3 4]]")
}

func TestLevelsAreFoundAndOrdered(t *testing.T) {
	for want, s := range map[string]study{
		"c=9 c=10":                 withFormula("y ~ factor(c)", "y,c 1,10 2,2.0", "y,c 1,2 2,9"),
		"c=9 c=x":                  withFormula("y ~ factor(c)", "y,c 1,10 2,x", "y,c 1,9"),
		"c=1.5":                    withFormula("y ~ factor(c)", "y;c 1,5;1,5 2,5;0,5", "y,c 1,1.5"),
		"c=no c=yes":               withFormula("y ~ c", "y,c 1,yes 2,no", "y,c 1,maybe"),
		"c=yes":                    withFormula("y ~ factor(c)", "y,c 1,yes 2,no"),
		"c>1=TRUE":                 withFormula("y ~ factor(c > 1)", "y,c 1,1 2,2"),
		"c site=b":                 withFormula("y ~ c + site()", "y,c 1,1", "y,c 1,2"),
		"c=q":                      {Spec: Spec{Formula: "y ~ c", Subset: `c != "r"`}, tables: []string{"y,c 1,p 2,q 3,r"}},
		"c":                        {Spec: Spec{Formula: "y ~ . - id", Weights: "1 / w", Cluster: "g", Folds: "f"}, tables: []string{"g,y,id,w,c,f x,1,Ann,2,3,1"}},
		"c=AA":                     withCategories("y ~ c", "y,c 1,AA 2,Aa", "Aa", "AA"),
		"c=250.10":                 withCategories("y ~ c", "y,c 1,250.1 2,250.10", "250.1", "250.10"),
		"q/c q/(intercept) r/c r/": {Spec: Spec{Formula: "y ~ c"}, loss: "multinomial", tables: []string{"y,c r,1 p,2", "y,c q,3"}},
	} {
		wantPrinted(t, strings.TrimSpace(strings.TrimSuffix(s.must(t).names(), "(intercept)")), want)
	}
}

func withCategories(text, table string, levels ...string) study {
	s := withFormula(text, table)
	s.Categories = map[string][]string{"c": levels}
	return s
}

func TestFaultsOfDataAndModel(t *testing.T) {
	for want, s := range map[string]study{
		`:3: column "c"`:                 withFormula("y ~ c", "y,c 1,5 2,5x 3,6"),
		"numbers at site a, and text at": withFormula("y ~ c", "y,c 1,0 2,1", "y,c 1,yes 2,no"),
		"and text at site b":             {Spec: Spec{Weights: "2"}, Selection: dataset.Selection{Target: "y"}, tables: []string{"y,c 1,1 2,2", "y,c 1,yes 2,no"}},
		"is not a number":                {Spec: Spec{Weights: "2"}, Selection: dataset.Selection{Target: "y"}, tables: []string{"y,c 1,p 2,q"}},
		"no levels were agreed":          {Spec: Spec{Formula: "y ~ c"}, tamper: func(f *Found) { f.Levels["c"] = []string{} }, tables: []string{"y,c 1,p 2,q"}},
		`"P" and "p", which differ only`: withFormula("y ~ c", "y,c 1,p 2,q", "y,c 1,P"),
		"only in a last punctuation":     withFormula("y ~ c", "y,c 1,p 2,q 3,p."),
		`not clear which "Aa" means`:     withFormula(`y ~ I(c == "Aa")`, "y,c 1,AA 2,Aa"),
		"needs two levels":               withFormula("y ~ c", "y,c 1,p 2,p"),
		"none of its levels":             withCategories("y ~ c", "y,c 1,p 2,r", "p", "q"),
		":3: log(c) is not a finite":     withFormula("y ~ log(c)", "y,c 1,1 2,0"),
		"I(sqrt(c)>1) is not a finite":   withFormula("y ~ I(sqrt(c) > 1)", "y,c 1,1 2,-1"),
		"c:d is not a finite":            withFormula("y ~ c:d", "y,c,d 1,1e200,1e200"),
		`:2: column "c" has a missing`:   withFormula("y ~ log(c)", "y,c 1,NA 2,1"),
		`no column "id"`:                 withFormula("y ~ . - id", "y,c 1,1"),
		`would be named "c=q"`:           withFormula("y ~ c + factor(c):d + factor(c)", "y,c,d 1,p,1 2,q,2"),
		"loss: cox":                      withFormula("Surv(y) ~ c", "y,c 1,1"),
		"loss: logistic":                 withFormula("cbind(y, y) ~ c", "y,c 1,1"),
		"strata() has no meaning":        withFormula("y ~ strata(c)", "y,c 1,1"),
		"the weight c has a value":       {Spec: Spec{Formula: "y ~ 1", Weights: "c"}, tables: []string{"y,c 1,-1"}},
		"neither true nor false":         {Spec: Spec{Formula: "y ~ 1", Subset: "c"}, tables: []string{"y,c 1,2"}},
		"must not be negative":           {Spec: Spec{Formula: "y ~ 1"}, loss: "poisson", tables: []string{"y,c -1,2"}},
		"0 and 1 at site a, and 1 and 2": {Spec: Spec{Formula: "Surv(y, e) ~ c"}, loss: "cox", tables: []string{"y,e,c 1,0,1", "y,e,c 1,2,1"}},
		"are not all 0 or 1":             {Spec: Spec{Formula: "Surv(y, e) ~ c"}, loss: "cox", tables: []string{"y,e,c 1,0,1 2,2,2"}},
		"offset() has no meaning":        {Spec: Spec{Formula: "y ~ offset(c)"}, loss: "multinomial", tables: []string{"y,c p,0 q,1"}},
		"dose:factor(c) + strata(c)":     {Spec: Spec{Formula: "Surv(y) ~ d * strata(c)"}, loss: "cox"},
		"one is not from 0 to 1":         {Spec: Spec{Formula: "y ~ 1", Weights: "n"}, loss: "logistic", tables: []string{"y,n 0.5,2", "y,n 50,2"}},
		"stratified by site":             {Spec: Spec{Formula: "Surv(y) ~ site()"}, loss: "cox", tables: []string{"y,c 1,0", "y,c 1,2"}},
		"more than 100000 variables":     withFormula("y ~ factor(a):factor(b):factor(c)", manyLevels(50)),
	} {
		_ = s.wantFault(t, want)
	}
}

// manyLevels has two rows for each level of a, b and c.
func manyLevels(levels int) string {
	table := "y,a,b,c"
	for i := range 2 * levels {
		table += fmt.Sprintf(" %d,%d,%d,%d", i%7, i/2, i%levels, i/2)
	}
	return table
}

func TestRowsOutsideTheSubsetAreNotJudged(t *testing.T) {
	s := withCategories("y ~ log(x) + c", "y,x,c,w dead,0,r,1 lost,NA,p,1 alive,2,q,3 dead,4,p,0 dead,NA,p,1 dead,1,p,2 dead,5,NA,1", "p", "q")
	s.loss, s.Subset, s.Weights = "logistic", `y != "lost" & c != "r"`, "w"
	s.Positive, s.Negative, s.DropMissing = []string{"dead"}, []string{"alive"}, true
	rows := s.must(t).rows[0]
	wantPrinted(t, [][]float64{rows.Target, rows.Weights, {float64(rows.Dropped)}}, "[[0 1] [3 2] [2]]")
	wantPrinted(t, entries(rows.Matrix), fmt.Sprint([]float64{math.Ln2, 1, 1, 0, 0, 1}))
}

func TestTheRolesOfColumns(t *testing.T) {
	grouped := study{
		Spec: Spec{Formula: "cbind(k, n - k) ~ offset(o) + offset(2 * o)", Weights: "w", Cluster: "g", Folds: "f"}, loss: "logistic",
		tables: []string{"k,n,o,w,g,f 1,4,1,2,x,7 0,0,5,5,y,8 3,3,2,1,z,9 0,1,3,1,x,7"},
	}.must(t).rows[0]
	wantPrinted(t, [][]float64{grouped.Target, grouped.Trials, grouped.Weights, grouped.Offset, grouped.Fold}, "[[0.25 1 0] [4 3 1] [8 3 1] [3 6 9] [7 9 7]]")
	wantPrinted(t, grouped.Cluster, "[0 1 0]")

	survival := study{
		Spec: Spec{Formula: "Surv(t, e) ~ c + strata(g, h)"}, loss: "cox",
		tables: []string{"t,e,c,g,h 5,1,p,x,1 6,2,q,x,2 7,2,p,x,1", "t,e,c,g,h 8,1,p,y,1"},
	}.must(t)
	wantPrinted(t, survival.names(), "c=q")
	wantPrinted(t, [][]float64{survival.rows[0].Time, survival.rows[0].Target, survival.rows[1].Target}, "[[5 6 7] [0 1 1] [0]]")
	wantPrinted(t, survival.rows[0].Strata, "[0 1 0]")
}

func TestSharesAtOneSiteMakeAllSitesWeightsTrials(t *testing.T) {
	s := study{Spec: Spec{Formula: "y ~ 1", Weights: "n"}, loss: "logistic", tables: []string{"y,n 0,5 1,6", "y,n 0.25,4"}}
	rows := s.must(t).rows
	wantPrinted(t, [][]float64{rows[0].Trials, rows[1].Trials, rows[1].Target}, "[[5 6] [4] [0.25]]")
	s.tables = s.tables[:1]
	wantPrinted(t, s.must(t).rows[0].Trials, "[]")
}

func TestAQuotedLabelIgnoresCaseUnlessTheLevelsDoNot(t *testing.T) {
	wantPrinted(t, entries(withFormula(`y ~ 0 + I(c == "male")`, "y,c 1,Male 2,Female").must(t).rows[0].Matrix), "[1 0]")
	wantPrinted(t, entries(withCategories(`y ~ 0 + I(c == "Aa")`, "y,c 1,AA 2,aa", "AA", "Aa", "aa").must(t).rows[0].Matrix), "[0 0]")
}

func TestWarnings(t *testing.T) {
	o := withFormula("y ~ sex + factor(c)", "y,sex,c 1,m,250.1 2,f,250.10", "y,sex,c 1,m,1 2,f,250.1", "y,sex,c 1,male,1").must(t)
	if len(o.warnings) != 1 || !strings.Contains(o.warnings[0], "site c shares no level of sex") {
		t.Errorf("the coordinator warns %q", o.warnings)
	}
	typo := withFormula(`y ~ I(c != "whte") + I(c == "black")`, "y,c 1,white 2,black", "y,c 1,white 2,B").must(t).warnings
	if len(typo) != 2 || !strings.Contains(typo[0], `"black" holds in no row at site b`) || !strings.Contains(typo[1], `"whte" holds in no row at any site`) {
		t.Errorf("the coordinator warns %q", typo)
	}
	if warnings := o.rows[0].Warnings; len(warnings) != 1 || !strings.Contains(warnings[0].Cause, "in two ways") || o.rows[1].Warnings != nil {
		t.Errorf("the sites warn %v and %v", warnings, o.rows[1].Warnings)
	}
}

func TestManyLevelsAreHeldInCompressedRows(t *testing.T) {
	o := withFormula("y ~ factor(a) + b", manyLevels(300)).must(t)
	a, sparse := o.rows[0].Matrix.(*matrix.Sparse)
	if !sparse {
		t.Fatal("the rows are dense")
	}
	index, value := a.Row(15)
	wantPrinted(t, fmt.Sprint(index, value), "[6 299 300] [1 15 1]")
}

func TestNewRowsAreCodedAsTheFitWas(t *testing.T) {
	s := withFormula("y ~ c + log(x) + site() + offset(x)", "y,c,x,w 1,p,1,1", "y,c,x,w 2,q,2,1")
	s.Weights, s.Subset = "w", "x < 3"
	model := s.must(t).model
	rows, err := model.ReadNew(saved(t, "x,c,site 4,Q,b 1,NA,a"))
	if err != nil || rows.Target != nil || rows.Weights != nil || !slices.Equal(rows.Offset, []float64{4, 1}) {
		t.Fatalf("got %+v, %v", rows, err)
	}
	wantPrinted(t, entries(rows.Matrix), fmt.Sprint([]float64{1, math.Log(4), 1, 1, math.NaN(), 0, 0, 1}))
	for want, table := range map[string]string{`no column "site"`: "x,c 1,p", "none of its levels": "x,c,site 1,r,a", "log(x)": "x,c,site 0,p,a"} {
		if _, err := model.ReadNew(saved(t, table)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
