package page

import (
	"context"
	"fmt"
	"math"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/ringsolve/ringsolve/internal/base/testneed"
	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

type browser struct {
	t   *testing.T
	ctx context.Context
}

func openBrowser(t *testing.T, flags ...chromedp.ExecAllocatorOption) browser {
	path, err := exec.LookPath("chromium")
	testneed.Have(t, err == nil && !testing.Short(), "Chromium, and time")
	const patience = 3 * time.Minute
	flags = append(flags, chromedp.ExecPath(path), chromedp.NoSandbox, chromedp.WSURLReadTimeout(patience),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.Flag("no-proxy-server", true))
	ctx, stop := context.WithTimeout(context.Background(), patience)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:], flags...)...)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewContext(ctx)
	t.Cleanup(stop)
	return browser{t, ctx}
}

func (b browser) holds(condition string) bool {
	b.t.Helper()
	holds, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool](condition))
	check(b.t, err)
	return holds
}

func (b browser) await(condition string) {
	b.t.Helper()
	for !b.holds(condition) {
		time.Sleep(50 * time.Millisecond)
	}
}

// inspect checks the page on a wide and a narrow screen. With -artifacts, go test keeps the screenshots.
func (b browser) inspect(name string) {
	b.t.Helper()
	for _, width := range []int64{1100, 360} {
		check(b.t, chromedp.Do(b.ctx, chromedp.EmulateViewport(width, 600)))
		for _, condition := range []string{
			`window.ran === undefined`,
			`document.documentElement.scrollWidth <= innerWidth`,
			`[...document.images].every(image => image.naturalWidth > 0)`,
			`performance.getEntriesByType("resource").every(entry => entry.name === location.href)`,
		} {
			if !b.holds(condition) {
				b.t.Errorf("%s at %d px: not %s", name, width, condition)
			}
		}
		picture, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
		check(b.t, err)
		check(b.t, os.WriteFile(filepath.Join(b.t.ArtifactDir(), fmt.Sprintf("%s-%d.png", name, width)), picture, 0o600))
	}
}

func TestLivePageInABrowser(t *testing.T) {
	b := openBrowser(t)
	r, final := running(hostile, 6)
	server := httptest.NewServer(r.Handler())
	defer server.Close()
	check(t, chromedp.Do(b.ctx, chromedp.Navigate(server.URL)))

	r.Ring([]result.Presence{{Name: "north", Busy: time.Second}, {Name: hostile}, {Name: "south", Missing: true}})
	b.await(`document.getElementById("message").textContent === "Waiting for south."`)
	b.inspect("waiting")

	r.Finish(final)
	b.await(`document.getElementById("status").textContent === "solved"`)
	if !b.holds(fmt.Sprintf(`document.querySelector("h1").textContent === %q`, hostile)) {
		t.Error("the name did not stay text")
	}
	b.inspect("solved")
}

func TestLivePageSaysWhenTheCoordinatorIsGone(t *testing.T) {
	b := openBrowser(t)
	server := httptest.NewServer(NewRecorder("job").Handler())
	check(t, chromedp.Do(b.ctx, chromedp.Navigate(server.URL)))
	if !b.holds(`document.getElementById("lost").hidden`) {
		t.Error("the notice shows too early")
	}
	server.Close()
	b.await(`!document.getElementById("lost").hidden`)
}

func TestImageReportInTheDark(t *testing.T) {
	b := openBrowser(t, chromedp.Flag("blink-settings", "preferredColorScheme=0"))
	r, final := running("inpainting", 5000)
	final.Status, final.Model, final.Shape, final.X = driver.Settled, nil, []int{48, 64}, nil
	for k := range 48 * 64 {
		final.X = append(final.X, (1+math.Sin(float64(k%64*(k/64))/100))/2)
	}
	r.Finish(final)
	path := filepath.Join(t.TempDir(), "report.html")
	check(t, os.WriteFile(path, []byte(wantOnPage(t, r)), 0o600))
	check(t, chromedp.Do(b.ctx, chromedp.Navigate("file://"+path)))
	if !b.holds(`document.images.length === 1 && parseInt(getComputedStyle(document.body).backgroundColor.slice(4)) < 50`) {
		t.Error("the page is not dark, or has no image")
	}
	b.inspect("image")
}
