package problemfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/data/table"
)

func loadSiteText(t *testing.T, text string) (Site, string, error) {
	t.Helper()
	folder := t.TempDir()
	for name, content := range map[string]string{"site.yaml": text, "rows.csv": "x\n1\n"} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	site, err := LoadSite(filepath.Join(folder, "site.yaml"))
	return site, folder, err
}

func TestASiteFitsItsDataToTheStudy(t *testing.T) {
	site, folder, err := loadSiteText(t, `
database: {url: "sqlite:rows.db", query: SELECT 1}
rename: {Alter: age}
recode: {smoker: {nie: 0, "": NA}}
missing_values: {dose: -999, age: [998, 999]}`)
	if err != nil {
		t.Fatal(err)
	}
	same(t, "data", site.Data, filepath.Join(folder, "rows.db"))
	same(t, "format", site.Format, dataset.Format{
		Rename: map[string]string{"Alter": "age"}, Recode: map[string]map[string]string{"smoker": {"nie": "0", "": "NA"}},
		MissingValues: table.Codes{"dose": {"-999"}, "age": {"998", "999"}},
		Database:      &table.Database{URL: "sqlite:rows.db", Query: "SELECT 1", Folder: folder},
	})
}

func TestFaultsOfReadingKeysShowNoPassword(t *testing.T) {
	const url = "postgres://me:SECRET@host/db"
	for text, want := range map[string]string{
		"database: " + url:                 "database must be",
		"data: " + url:                     "not a URL",
		url + ": 1":                        "unknown key",
		"database: host=h password=SECRET": "database must be",
		"database: {url: 'mysql://me:SECRET@h', query: q}":           "begin it with postgres://",
		"database: {url: '" + url + "'}":                             "query",
		"{data: rows.csv, database: {url: '" + url + "', query: q}}": "both data and database",
		"{data: rows.csv, rename: {a: x, A: y}}":                     "given twice",
		"{data: rows.csv, recode: {a: {b: }}}":                       "NA for a missing value",
	} {
		if _, _, err := loadSiteText(t, text); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "SECRET") {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestLabelsOfAModel(t *testing.T) {
	folder(t)
	s := mustLoad(t, "model: {loss: logistic, target: y, features: [], positive: AA, negative: [Aa, aa], missing_values: [-9]}").Model.Selection
	same(t, "selection", s, dataset.Selection{
		Target: "y", TargetKind: dataset.TargetBinary, Features: []string{}, Intercept: true,
		Positive: []string{"AA"}, Negative: []string{"Aa", "aa"}, MissingValues: table.Codes{table.EveryColumn: {"-9"}},
	})
}
