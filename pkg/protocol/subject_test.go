package protocol

import (
	"fmt"
	"strings"
	"testing"
)

func FuzzNames(f *testing.F) {
	for _, name := range []string{"zurich", "St. Mary's", "Zürich", "*", ">", "a_2e", "coordinator", "site-", "site-a_", "site-_61", "\n"} {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if name, ok := Party(text).SiteName(); ok && Site(name) != Party(text) {
			t.Errorf("%q is a second spelling of %q", text, name)
		}
		want := Subject{From: Site(text), To: Coordinator, Lane: DataLane, Job: "j"}
		got, ok := ParseSubject(want.String())
		if !ok || got != want {
			t.Fatalf("%q parses as %+v", want, got)
		}
		name, ok := got.From.SiteName()
		if ok != (CheckName(text) == nil) || ok && name != text {
			t.Errorf("%q comes back as %q, %v", text, name, ok)
		}
	})
}

func TestBadNamesAndSubjects(t *testing.T) {
	for _, name := range []string{"", "a\x1b[0m", "\xff", strings.Repeat("a", maxName+1)} {
		if CheckName(name) == nil {
			t.Errorf("accepted the name %q", name)
		}
	}
	for _, text := range []string{"", "ringsolve.a.b.c", "other.a.b.c.d", "ringsolve.a.b.c.*"} {
		if _, ok := ParseSubject(text); ok {
			t.Errorf("accepted the subject %q", text)
		}
	}
}

func ExamplePermissions() {
	fmt.Println(Permissions(Coordinator))
	fmt.Println(Permissions(Site("St. Gallen")))
	// Output:
	// [ringsolve.coordinator.>] [ringsolve.*.coordinator.>]
	// [ringsolve.site-St_2e_20Gallen.>] [ringsolve.*.site-St_2e_20Gallen.> ringsolve.coordinator.all.>]
}
