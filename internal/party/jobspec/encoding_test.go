package jobspec

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

func needing(t *testing.T) Brief {
	known := features
	t.Cleanup(func() { features = known })
	features = append(features[:len(known):len(known)], feature{"telepathy", func(b Brief) bool { return b.Name == "later" }})
	return Brief{Name: "later"}
}

func TestTheFirstReleaseReadsOnlyABriefThatNeedsNothing(t *testing.T) {
	for _, brief := range []Brief{{Name: "plain"}, needing(t)} {
		text, err := brief.Encode()
		if err != nil {
			t.Fatal(err)
		}
		if got, err := Decode(text); err != nil || got.Name != brief.Name {
			t.Errorf("%s comes back as %q, %v", text, got.Name, err)
		}
		var released struct{ Name string }
		err = json.Unmarshal(text, &released)
		if (err == nil) != (brief.Name == "plain") {
			t.Fatalf("the first release reads %s with the error %v", text, err)
		}
		if err != nil {
			wantUpgrade(t, brief.Explain(fmt.Errorf("the job's description cannot be read: %w", err)))
		}
	}
}

func TestAFeatureOfALaterReleaseIsRefusedByName(t *testing.T) {
	_, err := Decode([]byte(`[["keyed-digest", "telepathy"], {"name": ["of another shape"]}]`))
	wantUpgrade(t, err)
}

func wantUpgrade(t *testing.T, err error) {
	t.Helper()
	if !usererr.Is(err) || !strings.Contains(err.Error(), "needs: telepathy") || !strings.Contains(err.Error(), "upgrade") {
		t.Errorf("got %v", err)
	}
}
