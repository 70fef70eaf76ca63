package problemfile

import (
	"cmp"
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/format/schema"
	"github.com/ringsolve/ringsolve/internal/format/yamltree"
	"github.com/ringsolve/ringsolve/internal/network/secagg"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

var formatForm = schema.Record("format",
	schema.Optional("separator", schema.Literal(",", ";", "|", "tab", "space"), "what stands between cells"),
	schema.Optional("decimal", schema.Literal(".", ","), "the decimal mark"),
	schema.Optional("encoding", textForm, "a name such as utf-8 or windows-1250"),
	schema.Optional("sheet", textForm, "the sheet of a workbook"),
)

var policyForm = schema.Record("policy",
	schema.Optional("min_rows", countForm, "the fewest rows with which the site takes part"),
	schema.Optional("min_level_rows", countForm, "the fewest rows in a category or class that occurs"),
	schema.Optional("min_cell_rows", countForm, "the fewest rows that an expression, an interaction, a subset or weights may set apart"),
	schema.Optional("min_dropped_rows", countForm, "the fewest rows that missing: drop may leave out"),
	schema.Optional("allow", allowForm, "which of expressions, subset and site_effects a job may use"),
	schema.Optional("min_sites", countForm, "the fewest sites in a job"),
	schema.Optional("columns", namesForm, "the only columns that a job may use"),
	schema.Optional("methods", schema.Either("a method or a list of methods", methodName, schema.List("a list", 1, methodName)),
		"the only methods that a job may use"),
	schema.Optional("salt", textForm, "a long random text, which keeps the site's digest from being matched against guesses"),
	schema.Optional("audit", fileForm, "the file that records each job and what was sent"),
)

// holdingFields are what an entry under `sites` and a site file share.
var holdingFields = slices.Concat([]schema.Field{
	schema.Optional("data", fileForm, "the file with the site's rows for the model"),
	schema.Optional("terms", termsForm, "the site's private terms"),
	schema.Optional("columns", nameList, "the names of the columns of a data file that has no header"),
	schema.Optional("format", formatForm, "how the data file is written, where that cannot be detected"),
	schema.Optional("policy", policyForm, "what the site agrees to"),
	schema.Optional("invite", fileForm, "the invite of a site that the coordinator runs itself"),
}, readingFields)

var siteEntryForm = schema.Either("a name, or a map such as {name: a, data: a.csv}", textForm,
	schema.Record("the site", slices.Concat([]schema.Field{
		schema.Optional("name", textForm, "the site's name; alone, it means a site that runs its own worker"),
		schema.Optional("file", fileForm, "a site file with the other keys"),
	}, holdingFields)...))

var siteFileForm = schema.Record("the site file", slices.Concat(holdingFields, []schema.Field{
	schema.Optional("name", textForm, "the site's name"), versionField, schemaField,
})...)

// LoadSite reads a site file. Its error joins all the file's faults. The name may be empty.
func LoadSite(path string) (Site, error) {
	var l loader
	root := l.siteFile(path)
	if root == nil {
		return Site{}, l.Err()
	}
	site := l.site(root, nil)
	if l.checkAudits(); l.Count() > 0 {
		return Site{}, l.Err()
	}
	return site, nil
}

func (l *loader) siteFile(path string) *yamltree.Node {
	known := l.Count()
	root := l.open(path, "the site file", siteFileForm)
	if l.Count() == known && root.Get("data") == nil && root.Get("database") == nil && len(root.Get("terms").Items()) == 0 {
		l.At(root.At, "the site file has neither data nor terms").WithFix("add data: FILE, database: or terms:")
	}
	return root
}

func (l *loader) sites(list *yamltree.Node) []Site {
	if listed := len(list.Items()); listed > secagg.MaxSites {
		l.At(list.At, "%d sites are listed, and the limit is %d", listed, secagg.MaxSites).WithFix("let one worker hold the rows of several")
	}
	var sites []Site
	wellFormed, lines := l.Count() == 0, map[string]int{}
	for _, entry := range list.Items() {
		var file *yamltree.Node
		known := l.Count()
		if path, ok := l.existing(entry.Get("file")); ok {
			file = l.siteFile(path)
		}
		site := l.site(entry, file)
		if line, twice := lines[site.Name]; twice && site.Name != "" {
			l.At(entry.At, "two sites are named %q; the first is on line %d", site.Name, line).WithFix("give each site its own name")
		}
		if site.Name == "" && wellFormed && l.Count() == known {
			l.At(entry.At, "the site has no name").WithFix("add name: NAME")
		}
		if wellFormed && entry.Get("file") == nil {
			l.checkRemote(site, entry)
		}
		lines[site.Name] = entry.At.Line
		sites = append(sites, site)
	}
	return sites
}

// checkRemote refuses settings that could never reach a site's own worker.
func (l *loader) checkRemote(site Site, entry *yamltree.Node) {
	for _, field := range holdingFields {
		if node := entry.Get(field.Key); len(node.Items()) > 0 && site.Remote() {
			l.At(node.At, "site %s has no data and no terms here, so it runs its own worker, which %s cannot reach", site.Name, field.Key).
				WithFix("give it data or terms, or move %s to that worker's site file", field.Key)
		}
	}
}

// site reads an entry together with the site file that it names, which may be nil.
func (l *loader) site(entry, file *yamltree.Node) Site {
	get := func(key string) *yamltree.Node {
		here, there := entry.Get(key), file.Get(key)
		if here != nil && there != nil {
			l.At(here.At, "%s is given both here and at %s", key, there.At).WithFix("keep one")
		}
		return cmp.Or(here, there)
	}
	name := cmp.Or(entry.Get("name"), file.Get("name"), entry)
	columns, format := get("columns"), get("format")
	l.checkDistinct(columns, "column")
	site := Site{
		Name:    strings.TrimSpace(name.Text()),
		Columns: columns.Texts(),
		Format: dataset.Format{
			Encoding: format.Get("encoding").Text(), Separator: format.Get("separator").Text(),
			Decimal: format.Get("decimal").Text(), Sheet: format.Get("sheet").Text(),
		},
		Terms:  l.terms(get("terms"), private),
		Policy: l.policy(get("policy")),
		Invite: l.path(get("invite")),
		Origin: entry.At,
	}
	l.reading(&site, get)
	if err := protocol.CheckName(site.Name); err != nil && site.Name != "" {
		l.At(name.At, "%v", err).WithFix("choose a short, plain name")
	}
	return site
}

func (l *loader) policy(node *yamltree.Node) Policy {
	return Policy{
		MinRows:        node.Get("min_rows").Int(0),
		MinLevelRows:   node.Get("min_level_rows").Int(0),
		MinCellRows:    node.Get("min_cell_rows").Int(0),
		MinDroppedRows: node.Get("min_dropped_rows").Int(0),
		Allow:          permissions(node.Get("allow")),
		MinSites:       node.Get("min_sites").Int(0),
		Columns:        node.Get("columns").Texts(),
		Methods:        node.Get("methods").Texts(),
		Salt:           node.Get("salt").Text(),
		Audit:          l.audit(node.Get("audit")),
	}
}
