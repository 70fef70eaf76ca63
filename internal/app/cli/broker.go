package cli

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/ringsolve/ringsolve/internal/base/atomicfile"
	"github.com/ringsolve/ringsolve/internal/base/safetext"
	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/network/broker"
	"github.com/ringsolve/ringsolve/internal/network/invite"
	"github.com/ringsolve/ringsolve/internal/network/monitor"
)

func addStateFlag(cmd *cobra.Command, state *string) {
	cmd.Flags().SortFlags = false
	cmd.Flags().StringVar(state, "state", "", "the broker's `DIR`: its certificates, and who is invited")
	_ = cmd.MarkFlagRequired("state") // fails only for an unknown flag
	_ = cmd.MarkFlagDirname("state")
}

func brokerCommand() *cobra.Command {
	var options broker.Options
	var logs logFlags
	var monitorAddr string
	cmd := &cobra.Command{
		Use:   "broker --state DIR --listen HOST:PORT",
		Short: "Run the NATS server that the coordinator and the sites connect to",
		Long: `Run the NATS server that the coordinator and the sites connect to. It always uses TLS,
and admits only those it has invited. Once it listens, it writes DIR/coordinator.invite.`,
		Example: `  coordinator broker --state state --listen 127.0.0.1:4222
  coordinator broker --state state --listen 0.0.0.0:4222 --advertise broker.example.org --websocket 0.0.0.0:443`,
		Args: takes(),
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if options.Log, err = logs.logger(cmd.ErrOrStderr()); err != nil {
				return err
			}
			running, err := broker.Start(options)
			if err != nil {
				return err
			}
			defer running.Close()
			if monitorAddr != "" {
				server, err := monitor.ServeBroker(monitorAddr, running)
				if err != nil {
					return err
				}
				defer server.Close()
			}
			<-cmd.Context().Done()
			return nil
		},
	}
	addStateFlag(cmd, &options.State)
	cmd.Flags().StringVar(&options.Listen, "listen", "", "the `HOST:PORT` to listen on")
	cmd.Flags().StringVar(&options.Advertise, "advertise", "", "the `HOST[:PORT]` that invites tell sites to connect to")
	cmd.Flags().StringVar(&options.WebSocket, "websocket", "", "also listen on `HOST:PORT` for sites that may only use HTTPS")
	cmd.Flags().StringVar(&options.AdvertiseWebSocket, "advertise-websocket", "", "the `HOST[:PORT]` under which invites name that listener")
	addMonitorFlag(cmd, &monitorAddr)
	logs.add(cmd.Flags())
	_ = cmd.MarkFlagRequired("listen")
	return cmd
}

func addMonitorFlag(cmd *cobra.Command, addr *string) {
	cmd.Flags().StringVar(addr, "monitor", "", "serve /healthz and Prometheus /metrics on `ADDR`")
}

func inviteCommand() *cobra.Command {
	var state, out string
	cmd := &cobra.Command{
		Use:   "invite NAME --state DIR",
		Short: "Admit a site to the broker, and print its invite",
		Long: `Admit a site to the broker, and print its invite. The invite is all that the site needs
to connect. It holds the site's key, so send it as you would a password.`,
		Example: "  coordinator invite north --state state --out north.invite",
		Args:    takes("NAME"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkInviteOut(out, args[0]); err != nil {
				return err
			}
			text, err := broker.Invite(state, args[0])
			if err != nil {
				return err
			}
			if out != "" {
				return atomicfile.WriteBytes(out, invite.Mode, text)
			}
			_, err = cmd.OutOrStdout().Write(text)
			return err
		},
	}
	addStateFlag(cmd, &state)
	cmd.Flags().StringVar(&out, "out", "", "write the invite to `FILE`, which only you may read")
	return cmd
}

// checkInviteOut lets an invite replace only an earlier one of the same site: data and keys lie close by.
func checkInviteOut(path, name string) error {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Size() > 0 {
		if earlier, err := invite.Read(path); err != nil || earlier.Name != name {
			return usererr.New("--out would overwrite %s, which is not an invite of %s", path, name).WithFix("name another file, or delete this one")
		}
	}
	return checkWritable([]flagged{{flag: "out", path: path}}, nil)
}

func revokeCommand() *cobra.Command {
	var state string
	cmd := &cobra.Command{
		Use:     "revoke NAME --state DIR",
		Short:   "Withdraw a site's invite, and cut the site off",
		Example: "  coordinator revoke north --state state",
		Args:    takes("NAME"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := broker.Revoke(state, args[0]); err != nil {
				return err
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "the invite of %s is revoked\n", safetext.Line(args[0]))
			return nil
		},
	}
	addStateFlag(cmd, &state)
	return cmd
}
