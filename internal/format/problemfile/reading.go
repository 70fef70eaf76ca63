package problemfile

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/data/table"
	"github.com/ringsolve/ringsolve/internal/format/schema"
	"github.com/ringsolve/ringsolve/internal/format/yamltree"
)

var (
	codesForm = schema.Either("a list of codes, or a map from columns to such lists", textForm, nameList,
		schema.Dictionary("a map from columns to their codes", namesForm.Called("a code or a list of codes"))).Named("missing_values")

	databaseForm = schema.Record("database",
		schema.Required("url", textForm, "postgres://… or sqlite:FILE; ${NAME} is taken from the environment"),
		schema.Required("query", textForm, "the SQL whose answer is the site's rows"),
	)

	// readingFields are the keys with which a site fits its data to the study.
	readingFields = []schema.Field{
		schema.Optional("database", databaseForm, "in place of data: a query, which is run read-only"),
		schema.Optional("rename", schema.Dictionary("a map from the file's columns to the study's", textForm), "the study's names for the file's columns"),
		schema.Optional("recode", schema.Dictionary("a map from columns to maps of labels",
			schema.Dictionary("a map from the file's labels to the study's", textForm.Called("a label, or NA for a missing value"))),
			"the study's labels for the file's"),
		schema.Optional("missing_values", codesForm, "further codes for a missing value"),
	}

	// labelFields are the keys with which a model says what labels mean, beside positive.
	labelFields = []schema.Field{
		schema.Optional("negative", namesForm.Called("a value or a list of values"), "the target's values that mean 0; any other is then an error"),
		schema.Optional("missing_values", codesForm, "further codes for a missing value"),
	}
)

// reading fills in where a site's rows are, and how they are read.
func (l *loader) reading(site *Site, get func(key string) *yamltree.Node) {
	data, rename, recode := get("data"), get("rename"), get("recode")
	if strings.Contains(data.Text(), "://") || strings.HasPrefix(data.Text(), "sqlite:") {
		l.At(data.At, "data must be a file, not a URL").WithFix("download the file, or write database: with url and query")
	} else {
		site.Data, _ = l.existing(data)
	}
	if node := get("database"); node != nil {
		if data != nil {
			l.At(node.At, "the site has both data and database").WithFix("keep one")
		}
		l.database(site, node)
	}
	site.Format.Rename = l.textsByKey(rename, "column", dataset.NameKey)
	l.checkKeys(recode, "column", dataset.NameKey)
	for _, entry := range recode.Entries() {
		if site.Format.Recode == nil {
			site.Format.Recode = map[string]map[string]string{}
		}
		site.Format.Recode[strings.TrimSpace(entry.Key.Text())] = l.textsByKey(entry.Value, "label", cell.Spelling)
	}
	site.Format.MissingValues = l.codes(get("missing_values"))
	for _, columns := range []*yamltree.Node{rename, recode, get("missing_values")} {
		for _, entry := range columns.Entries() {
			if strings.TrimSpace(entry.Key.Text()) == "" {
				l.At(entry.Key.At, "a column's name is empty").WithFix("name the column in the file")
			}
		}
	}
}

func (l *loader) database(site *Site, node *yamltree.Node) {
	db := &table.Database{URL: strings.TrimSpace(node.Get("url").Text()), Query: node.Get("query").Text(), Folder: filepath.Dir(node.At.File)}
	site.Data, site.Format.Database = "database", db
	if file, isFile := db.File(db.URL); isFile {
		site.Data = file
		l.files, l.inputs = append(l.files, file), append(l.inputs, file)
	} else if db.URL != "" && !table.IsPostgres(db.URL) && !strings.HasPrefix(db.URL, "${") {
		l.At(node.Get("url").At, "url is not of a kind of database that can be read").WithFix("begin it with postgres:// or sqlite:")
	}
}

func (l *loader) textsByKey(node *yamltree.Node, noun string, identity func(string) string) map[string]string {
	if len(node.Entries()) == 0 {
		return nil
	}
	l.checkKeys(node, noun, identity)
	texts := map[string]string{}
	for _, entry := range node.Entries() {
		texts[strings.TrimSpace(entry.Key.Text())] = strings.TrimSpace(entry.Value.Text())
	}
	return texts
}

// checkKeys reports the keys of a map that would match the same cell.
func (l *loader) checkKeys(node *yamltree.Node, noun string, identity func(string) string) {
	seen := map[string]bool{}
	for _, entry := range node.Entries() {
		key := identity(entry.Key.Text())
		if seen[key] {
			l.At(entry.Key.At, "the %s %q is given twice", noun, entry.Key.Text()).WithFix("keep one")
		}
		seen[key] = true
	}
}

func (l *loader) codes(node *yamltree.Node) table.Codes {
	if node == nil {
		return nil
	}
	if node.Kind() != yamltree.Map {
		return table.Codes{table.EveryColumn: node.Texts()}
	}
	l.checkKeys(node, "column", dataset.NameKey)
	codes := table.Codes{}
	for _, entry := range node.Entries() {
		codes[strings.TrimSpace(entry.Key.Text())] = entry.Value.Texts()
	}
	return codes
}

// labels reads a model's negative and missing_values. The rest of the selection must be read already.
func (l *loader) labels(selection *dataset.Selection, model *yamltree.Node) {
	negative, missing := model.Get("negative"), model.Get("missing_values")
	selection.Negative, selection.MissingValues = negative.Texts(), l.codes(missing)
	if negative != nil && selection.Positive == nil {
		l.At(negative.At, "negative is given without positive").WithFix("add positive: with the values that mean 1")
	}
	for _, label := range negative.Items() {
		if slices.ContainsFunc(selection.Positive, func(other string) bool { return cell.Spelling(other) == cell.Spelling(label.Text()) }) {
			l.At(label.At, "the label %q is both positive and negative", label.Text()).WithFix("keep it in one list")
		}
	}
	if selection.Features == nil || model.Get("weights") != nil || model.Get("subset") != nil || model.Get("cluster") != nil {
		return // the columns in use are not plain to see
	}
	used := append([]string{selection.Target}, selection.Features...)
	for _, entry := range missing.Entries() {
		if !slices.ContainsFunc(used, func(name string) bool { return dataset.SameName(name, entry.Key.Text()) }) {
			l.Add(schema.Unknown(entry.Key, "column", used))
		}
	}
}
