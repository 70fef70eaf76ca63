package dataset

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/data/table"
)

func TestSpellingsOfAMissingValue(t *testing.T) {
	s := Selection{Target: "y", Categories: map[string][]string{"c": {"a", "b"}}, DropMissing: true}
	for _, gap := range []string{"", "?", "NA", "nan", ".", ".a", ".Z", "N/A", "#N/A", "NULL", "null", `\N`} {
		content := replaced("x,c,y\n_,a,1\n1,_,2\n1,a,_\n.5,b,4\n", "_", gap)
		if got := numbersOf(t, content, s); got != "[[0.5 1]] [4]" {
			t.Errorf("%q: %s", gap, got)
		}
	}
	listed := Selection{Target: "y", TargetKind: TargetBinary, Positive: []string{"NULL"}, Categories: map[string][]string{"c": {".", "N/A"}}}
	if got := numbersOf(t, "x,c,y\n1,.,NULL\n2,N/A,other\n", listed); got != "[[1 0] [2 1]] [1 0]" {
		t.Error(got)
	}
}

func TestLabelsAndCodes(t *testing.T) {
	plain := func(change func(*Selection)) Selection {
		s := Selection{Target: "y", Features: []string{"x"}, DropMissing: true}
		change(&s)
		return s
	}
	levels := func(list ...string) Selection {
		return plain(func(s *Selection) { s.Categories = map[string][]string{"x": list} })
	}
	classes := func(positive string, negative ...string) Selection {
		return plain(func(s *Selection) { s.TargetKind, s.Positive, s.Negative = TargetBinary, []string{positive}, negative })
	}
	flags := plain(func(*Selection) {})
	coded := plain(func(s *Selection) {
		s.Format.MissingValues, s.MissingValues = table.Codes{"X": {"-999", "k.A.", "-9,9"}}, table.Codes{table.EveryColumn: {"77"}}
	})
	recoded := plain(func(s *Selection) {
		s.Format.Rename = map[string]string{"Größe": "x", "x": "z"}
		s.Format.Recode = map[string]map[string]string{"x": {"1": "0", "2": "1", "groß": "2.5", "?": "3", "9": "NA"}}
	})
	for _, c := range []struct {
		selection     Selection
		content, want string
	}{
		{flags, "x,y\nYes,1\nn,2\nNO,3\n,4\nY,5\n", "[[1] [0] [0] [1]] [1 2 3 5]"},
		{flags, "x,y\n4,1\n5,1\nno,2\n", `:4: column "x" has a value that is not a number`},
		{levels("no", "y", "yes"), "x,y\ny,1\nYES,2\n", "[[1 0] [0 1]] [1 2]"},
		{levels("aa", "Aa", "AA", "b"), "x,y\nAA,1\nAa,2\nB,3\n", "[[0 1 0] [1 0 0] [0 0 1]] [1 2 3]"},
		{levels("Aa", "AA"), "x,y\naa,1\n", "none of its levels"},
		{levels("250.1", "250.10", "3"), "x,y\n250.10,1\n250.1,2\n3.0,3\n", "[[1 0] [0 0] [0 1]] [1 2 3]"},
		{levels("250.1", "250.10"), "x,y\n250.100,1\n", "none of its levels"},
		{classes("AA", "Aa", "aa"), "x,y\n1,AA\n2,Aa\n3,aa\n", "[[1] [2] [3]] [1 0 0]"},
		{classes("dead", "alive"), "x,y\n1,alive\n2,Deceased\n", `:3: column "y" has a label that is neither positive nor negative`},
		{classes("dead"), "x,y\n1,alive\n2,Deceased\n", `[0 0] warning:0: column "y" has several labels and none is positive`},
		{classes("1"), "x,y\n1,0\n2,2\n", "none is positive"},
		{classes("dead"), "x,y\n1,alive\n2,Deceased\n3,dead\n", `[0 0 1] warning:0: column "y" has several labels that all count as 0`},
		{coded, "x;y\n-999,0;1\nk.a.;2\n-9,9;3\n77;4\n0,5;77\n1,5;-999\n", "[[1.5]] [-999]"},
		{coded, "dose,y\n1,1\n", "the site's missing_values names a column that the data does not have"},
		{recoded, "x;größe;y\n7;1;1\n7;2,0;2\n7;GROSS;3\n7;?;4\n7;9;5\n7;0,5;6\n", "[[0] [1] [2.5] [3] [0.5]] [1 2 3 4 6]"},
	} {
		if got := numbersOf(t, c.content, c.selection); !strings.Contains(got, c.want) || strings.Contains(got, "Deceased") {
			t.Errorf("%q: got %s, want %s", c.content, got, c.want)
		}
	}
	for _, content := range []string{"x,y\n1,alive\n2,ALIVE\n3,dead\n", "x,y\n1,alive\n", "x,y\n1,0\n2,2\n3,dead\n"} {
		if got := numbersOf(t, content, classes("dead")); strings.Contains(got, "warning") {
			t.Errorf("%q: %s", content, got)
		}
	}
}

func TestInspectShowsWhatTheSiteChanges(t *testing.T) {
	found := must(Inspect(save(t, "Raucher,dose\nnie,-999.0\noft,1\nnie,\nweiß nicht,2\nselten,3\n"), Selection{Format: Format{
		Rename:        map[string]string{"raucher": "smoker"},
		Recode:        map[string]map[string]string{"smoker": {"nie": "0", "oft": "1", "weiß nicht": "NA"}},
		MissingValues: table.Codes{"dose": {"-999"}},
	}}))
	if got := fmt.Sprint(found.Columns); got != "[{smoker Raucher false [selten] 1 [{nie 0 2} {oft 1 1} {weiß nicht  1}]} {dose  true [] 2 [{-999.0  1}]}]" {
		t.Error(got)
	}
}

func TestOneCellMoreThanTheHeader(t *testing.T) {
	const rowNames, trailing = "[[5] [6]] [7 8]", "[[1] [2]] [5 6]"
	many := []byte("x\ty\n")
	for i := range 400 {
		many = fmt.Appendf(many, "%d\t1\t2\n", i%399)
	}
	for content, want := range map[string]string{
		"\"x\"\t\"y\"\t\"z\"\n\"1\"\t5\t7\t\n\"2\"\t6\t8\t\n":         rowNames,
		"\"x\",\"y\",\"z\"\n\"1\",5,7,\n\"2\",6,8,\n":                 rowNames,
		"\"x\" \"y\" \"z\"\n\"1\" 5 7 \n\"2\" 6 8 \n":                 rowNames,
		"x\ty\n1\t5\t7\n2\t6\t8\n":                                    rowNames,
		"x y\na.1 5 7\n-b 6 8\n":                                      rowNames,
		"x,y\n1,5,7\n2,6,8\n":                                         rowNames + " warning:2: the rows have one cell more than the header, so their first cells are taken for row names",
		"x\ty\tz\n1\t5\t7\t\n2\t6\t8\t\n":                             trailing + " warning:2: each row ends in a separator that the header lacks, which is passed over; if the rows begin with R's row names, every column is read as its neighbour",
		"x\ty\tz\t\n1\t5\t7\t\n2\t6\t8\t\n":                           trailing,
		"\"x\",\"y\",\"z\"\n1,5,7,\n2,6,8,\n":                         trailing,
		"\"x\",\"y\",\"z\"\n\"1\",\"5\",\"7\",\n\"2\",\"6\",\"8\",\n": trailing,
		"x\ty\n1\t5\t7\n1\t6\t8\n":                                    "cells that hold tabs",
		string(many):                                                  "name every column",
	} {
		if got := numbersOf(t, content, Selection{Target: "y", Features: []string{"x"}}); !strings.HasSuffix(got, want) {
			t.Errorf("%.60q: got %.200s, want %s", content, got, want)
		}
	}
}

func TestWhatTheFirstReleaseWouldMisreadIsKnown(t *testing.T) {
	levels := func(list ...string) Selection { return Selection{Categories: map[string][]string{"c": list}} }
	for _, s := range []Selection{levels("AA", "Aa"), levels("1", "1.0"), {Negative: []string{"a"}}, {MissingValues: table.Codes{"x": {"9"}}}} {
		if !s.HasExactLabels() {
			t.Errorf("%+v would be sent to it", s)
		}
	}
	if clinic().HasExactLabels() {
		t.Error("a plain model would not be sent to it")
	}
}
