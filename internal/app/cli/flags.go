package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/network/dial"
)

const environmentNote = "Every flag can also be set in the environment: --max-memory is RINGSOLVE_MAX_MEMORY."

// natsAccess are the flags that go with --nats.
var natsAccess = []string{"creds", "nkey", "user", "password", "token", "tlsca", "tlscert", "tlskey"}

// rivals are the flags that exclude each other. One on the command line silences the others' variables.
var rivals = map[string][]string{"invite": append([]string{"nats"}, natsAccess...), "nats": {"invite"}, "data": {"site"}, "site": {"data"}}

// completeFlags fills in the flags that were not given from the environment, and checks them together.
func completeFlags(flags *pflag.FlagSet) error {
	strayAccess := slices.IndexFunc(natsAccess, flags.Changed)
	faults := []error{readEnvironment(flags)}
	for _, name := range []string{"invite", "data"} {
		if rival := rivals[name][0]; isSet(flags, name) && isSet(flags, rival) {
			faults = append(faults, fmt.Errorf("--%s and --%s exclude each other", name, rival))
		}
	}
	if strayAccess >= 0 && !isSet(flags, "nats") {
		faults = append(faults, fmt.Errorf("--%s is only for --nats URL", natsAccess[strayAccess]))
	}
	flags.Visit(func(flag *pflag.Flag) { faults = append(faults, checkPathGiven(flag)) })
	return errors.Join(faults...)
}

func readEnvironment(flags *pflag.FlagSet) error {
	silenced := []string{"help", "version"}
	flags.Visit(func(flag *pflag.Flag) { silenced = slices.Concat(silenced, []string{flag.Name}, rivals[flag.Name]) })
	var faults []error
	flags.VisitAll(func(flag *pflag.Flag) {
		name := "RINGSOLVE_" + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))
		if value := os.Getenv(name); value != "" && !slices.Contains(silenced, flag.Name) && flags.Set(flag.Name, value) != nil {
			wanted := map[string]string{"bool": "true or false", "int": "a whole number", "duration": "a time such as 30s or 2m"}
			faults = append(faults, fmt.Errorf("%s is %q, and must be %s", name, value, wanted[flag.Value.Type()]))
		}
	})
	return errors.Join(faults...)
}

// checkPathGiven catches `--out --json`, where the next flag would be taken for the path.
func checkPathGiven(flag *pflag.Flag) error {
	kind, _ := pflag.UnquoteUsage(flag)
	if value := flag.Value.String(); (kind == "FILE" || kind == "DIR") && strings.HasPrefix(value, "-") {
		return fmt.Errorf("--%s needs a %s, not %q; if that is its name, write ./%[3]s", flag.Name, kind, value)
	}
	return nil
}

func isSet(flags *pflag.FlagSet, name string) bool {
	flag := flags.Lookup(name)
	return flag != nil && flag.Value.String() != ""
}

func addConnectFlags(flags *pflag.FlagSet, o *dial.Options) {
	flags.StringVar(&o.Invite, "invite", "", "reach a ringsolve broker with the invite in `FILE`")
	flags.StringVar(&o.URL, "nats", "", "reach your own NATS servers at `URL`, or several separated by commas")
	flags.StringVar(&o.Identity, "identity", "", "sign job keys with the private key in `FILE`, from the identity command")
	flags.StringVar(&o.Roster, "roster", "", "work only with the parties whose public keys are listed in `FILE`")
	flags.StringVar(&o.Proxy, "proxy", "", "reach the broker through the HTTP proxy at `URL` (default: HTTPS_PROXY and NO_PROXY)")
	flags.StringVar(&o.Creds, "creds", "", "NATS credentials `FILE`")
	flags.StringVar(&o.NKey, "nkey", "", "NATS nkey seed `FILE`")
	flags.StringVar(&o.User, "user", "", "NATS user `NAME`")
	flags.StringVar(&o.Password, "password", "", "NATS `PASSWORD`")
	flags.StringVar(&o.Token, "token", "", "NATS `TOKEN`")
	flags.StringVar(&o.TLSCA, "tlsca", "", "`FILE` with the authority of the NATS servers' certificates")
	flags.StringVar(&o.TLSCert, "tlscert", "", "client certificate `FILE` for NATS")
	flags.StringVar(&o.TLSKey, "tlskey", "", "`FILE` with the client certificate's key")
}

type logFlags struct {
	quiet  bool
	format string
}

func (l *logFlags) add(flags *pflag.FlagSet) {
	flags.BoolVarP(&l.quiet, "quiet", "q", false, "write only warnings and errors to standard error")
	flags.StringVar(&l.format, "log-format", "text", "`FORMAT` of log lines: text or json")
}

func (l *logFlags) logger(out io.Writer) (*zap.Logger, error) {
	config := zap.NewProductionEncoderConfig()
	config.EncodeTime, config.EncodeDuration, config.ConsoleSeparator = zapcore.RFC3339TimeEncoder, zapcore.StringDurationEncoder, " "
	var encoder zapcore.Encoder
	switch l.format {
	case "text":
		encoder = zapcore.NewConsoleEncoder(config)
	case "json":
		encoder = zapcore.NewJSONEncoder(config)
	default:
		return nil, usererr.New("%q is not a log format", l.format).WithFix("use --log-format text or json")
	}
	level := zap.InfoLevel
	if l.quiet {
		level = zap.WarnLevel
	}
	return zap.New(zapcore.NewCore(encoder, zapcore.Lock(zapcore.AddSync(out)), level)), nil
}
