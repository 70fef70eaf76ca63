package cli

import (
	"cmp"
	"errors"
	"math"
	"os"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ringsolve/ringsolve/internal/base/memcap"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/party/launch"
	"github.com/ringsolve/ringsolve/internal/party/site"
)

// siteFlags say what a worker holds.
type siteFlags struct {
	data, file, maxMemory string
}

func (f *siteFlags) add(flags *pflag.FlagSet) {
	flags.SortFlags = false
	flags.StringVar(&f.data, "data", "", "the `FILE` with the site's rows")
	flags.StringVar(&f.file, "site", "", "a site `FILE`: its data, private terms and policy")
	flags.StringVar(&f.maxMemory, "max-memory", "8GiB", "refuse a job whose rows or vectors would take more than `SIZE`, or than the machine or container allows")
}

func (f *siteFlags) load() (spec problemfile.Site, options site.Options, err error) {
	size, err := humanize.ParseBytes(f.maxMemory)
	if err != nil || size == 0 || size > math.MaxInt64 {
		return spec, options, usererr.New("--max-memory %q is not a size", f.maxMemory).WithFix("give one such as 512MiB or 16GiB")
	}
	options = site.Options{MinRows: site.WorkerMinRows, Standalone: true, MaxBytes: min(int64(size), memcap.ForData())}
	switch {
	case f.file != "":
		options.Reload = func() (problemfile.Site, error) { return problemfile.LoadSite(f.file) }
		spec, err = options.Reload()
	case f.data != "":
		spec.Data, err = f.data, checkReadable(f.data)
	default:
		err = usererr.New("the worker holds nothing").WithFix("give --data FILE or --site FILE; see `worker --help`")
	}
	return spec, options, err
}

func checkReadable(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return usererr.Unreadable(path, err)
	}
	info, err := file.Stat()
	if err == nil && info.IsDir() {
		err = usererr.At(usererr.Position{File: path}, "this is a folder").WithFix("name the file with the rows")
	}
	return errors.Join(err, file.Close())
}

// Worker returns the worker command.
func Worker() *cobra.Command {
	var worker launch.Worker
	var holdings siteFlags
	var logs logFlags
	var name, state string
	root := &cobra.Command{
		Use:   "worker (--invite FILE | --nats URL --name NAME) (--data FILE | --site FILE)",
		Short: "Serve one site's private rows and terms",
		Long: `Serve one site's private rows and terms, for one job after another.

The worker connects outward only, and reads only the files that it is given here.
It sends sums and points, never rows.

` + environmentNote,
		Example: `  worker check --data north.csv                 # how is my file read?
  worker --invite north.invite --data north.csv
  worker --nats tls://nats.example.org --creds north.creds --name north --site north.yaml`,
		DisableFlagsInUseLine: true,
		Args:                  takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			var logErr, siteErr, brokerErr, jobsErr error
			worker.Log, logErr = logs.logger(cmd.ErrOrStderr())
			worker.Site, worker.Options, siteErr = holdings.load()
			worker.Site.Name, worker.Options.State = cmp.Or(name, worker.Site.Name), state
			if worker.Connect.URL == "" {
				worker.Connect.Invite = cmp.Or(worker.Connect.Invite, worker.Site.Invite)
			}
			if worker.Connect.Invite == "" && worker.Connect.URL == "" {
				brokerErr = usererr.New("the worker has no broker to connect to").WithFix("give --invite FILE, or --nats URL and --name NAME")
			}
			if worker.MaxJobs < 1 {
				jobsErr = usererr.New("--max-jobs %d would refuse every job", worker.MaxJobs).WithFix("give 1 or more")
			}
			if err := errors.Join(logErr, siteErr, brokerErr, jobsErr); err != nil {
				return err
			}
			return worker.Serve(cmd.Context())
		},
	}
	flags := root.Flags()
	holdings.add(flags)
	flags.IntVar(&worker.MaxJobs, "max-jobs", 16, "refuse a job while `N` others are running")
	flags.StringVar(&name, "name", "", "the site's `NAME`, which an invite gives by itself")
	flags.StringVar(&state, "state", "", "keep the secret that keys the site's digest in `DIR` (default: ringsolve in the user's configuration folder)")
	addConnectFlags(flags, &worker.Connect)
	addMonitorFlag(root, &worker.Monitor)
	logs.add(flags)
	root.AddCommand(workerInitCommand(), workerCheckCommand(), identityCommand("worker", "sites"), healthCommand())
	return root
}
