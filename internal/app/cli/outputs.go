package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/ringsolve/ringsolve/internal/app/report/page"
	"github.com/ringsolve/ringsolve/internal/app/report/trace"
	"github.com/ringsolve/ringsolve/internal/base/atomicfile"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/network/monitor"
)

// lastLook is how long an open browser is given to fetch the finished page.
const lastLook = 3 * time.Second

// outputs are the places, besides the terminal, that a run is written to.
type outputs struct {
	out, report, trace, image, http string
}

func (o *outputs) add(flags *pflag.FlagSet) {
	flags.StringVar(&o.out, "out", "", "write the result to `FILE`: JSON, or CSV if the name ends in .csv")
	flags.StringVar(&o.report, "report", "", "write a self-contained HTML report to `FILE`")
	flags.StringVar(&o.http, "http", "", "serve the report live on `ADDR`; a port alone binds to loopback")
	flags.StringVar(&o.trace, "trace", "", "write a line of CSV for each cycle to `FILE`")
	flags.StringVar(&o.image, "image", "", "write the answer to `FILE` as a PNG image")
}

func (o *outputs) files() []flagged {
	return []flagged{
		{"out", o.out, []string{".json", ".csv"}}, {"report", o.report, []string{".html", ".htm"}},
		{"trace", o.trace, []string{".csv"}}, {"image", o.image, []string{".png"}},
	}
}

// recording follows a run for its outputs.
type recording struct {
	to    *outputs
	trace *trace.Trace
	page  *page.Recorder
	live  *monitor.Server
}

func (o *outputs) start(p *problemfile.Problem, console io.Writer) (*recording, error) {
	if o.image != "" && p.Variables.Shape == nil {
		return nil, usererr.New("--image needs variables that are an image").WithFix("give the problem variables: {shape: [h, w]}")
	}
	r := &recording{to: o}
	if o.report != "" || o.http != "" {
		r.page = page.NewRecorder(p.Name)
	}
	var err error
	if o.http != "" {
		err = r.serve(console)
	}
	if o.trace != "" && err == nil {
		r.trace, err = trace.Create(o.trace)
	}
	return r, err
}

func (r *recording) serve(console io.Writer) (err error) {
	if r.live, err = monitor.Serve("--http", r.to.http, r.page.Handler()); err != nil {
		return err
	}
	fmt.Fprintf(console, "the live report is at http://%s/\n", r.live.Addr())
	return nil
}

func (r *recording) observers() []result.Observer {
	var observers []result.Observer
	if r.trace != nil {
		observers = append(observers, r.trace)
	}
	if r.page != nil {
		observers = append(observers, r.page)
	}
	return observers
}

// write tries every output, whatever becomes of the others.
func (r *recording) write(final *result.Result) error {
	var failures []error
	if path := r.to.out; strings.EqualFold(filepath.Ext(path), ".csv") {
		failures = append(failures, atomicfile.Write(path, 0o644, final.WriteCSV))
	} else if path != "" {
		failures = append(failures, atomicfile.Write(path, 0o644, final.WriteJSON))
	}
	if r.page != nil {
		r.page.Finish(final)
	}
	if r.to.report != "" {
		failures = append(failures, atomicfile.Write(r.to.report, 0o644, r.page.Write))
	}
	if r.to.image != "" {
		failures = append(failures, dataset.WriteImage(r.to.image, final.X, final.Shape))
	}
	if r.trace != nil {
		failures = append(failures, r.trace.Commit())
		r.trace = nil
	}
	return errors.Join(failures...)
}

// fail shows a watching browser why there is no result.
func (r *recording) fail(err error) {
	if r.page != nil {
		r.page.Fail(err)
	}
}

func (r *recording) close(ctx context.Context) {
	if r.live != nil {
		r.page.Linger(context.WithoutCancel(ctx), lastLook)
		r.live.Close()
	}
	if r.trace != nil {
		r.trace.Discard()
	}
}
