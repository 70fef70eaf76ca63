package safetext

import "testing"

func TestTextStaysText(t *testing.T) {
	for _, c := range []struct{ got, want string }{
		{Line("Zürich (é)"), "Zürich (é)"},
		{Line("a\x1b[2Jb\r\n"), `a\x1b[2Jb\r\n`},
		{Line("a\u202eb\u009b"), `a\u202eb\u009b`},
		{Lines("a\n\tb"), "a\n" + `\tb`},
		{Cell("cp=2"), "cp=2"},
		{Cell("-1.5"), "-1.5"},
		{Cell(""), ""},
		{Cell("=SUM(A1)"), "'=SUM(A1)"},
		{Cell("\t@x"), `'\t@x`},
		{Cell("a\x1b[2J\r\nb"), `a\x1b[2J\r\nb`},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}
