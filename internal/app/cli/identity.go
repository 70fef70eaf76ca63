package cli

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/network/identity"
)

// identityCommand is the same on both programs, but for the part of a roster that its key goes in.
func identityCommand(program, rosterKey string) *cobra.Command {
	var out string
	cmd := &cobra.Command{
		Use:   "identity --out FILE",
		Short: "Make a private key, and print the public one for the other parties' rosters",
		Long: `Make a private key, and print the public one for the other parties' rosters. Keep the file,
and give it to --identity. Send the public key by a way that the broker's owner does not control.
If the file is an identity already, it is kept, and its public key is printed again.`,
		Example: "  " + program + " identity --out my.identity",
		Args:    takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			id, made, err := keepIdentity(out)
			if err != nil {
				return err
			}
			did := "holds a private key already"
			if made {
				did = "now holds the private key"
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "%s %s; list this public key under %s in each roster\n", out, did, rosterKey)
			_, err = fmt.Fprintln(cmd.OutOrStdout(), id.Public)
			return err
		},
	}
	cmd.Flags().StringVar(&out, "out", "", "write the private key to `FILE`, which only you may read")
	_ = cmd.MarkFlagRequired("out") // fails only for an unknown flag
	return cmd
}

// keepIdentity never replaces a file: a lost key cannot be made again.
func keepIdentity(path string) (id *identity.Identity, made bool, err error) {
	if path == "" {
		return nil, false, usererr.New("--out names no file").WithFix("give --out FILE")
	}
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Size() > 0 {
		if id, err = identity.Read(path); err != nil {
			return nil, false, usererr.New("--out would overwrite %s, which cannot be read as an identity", path).
				WithFix("name another file, or delete this one")
		}
		return id, false, nil
	}
	if err := checkWritable([]flagged{{flag: "out", path: path}}, nil); err != nil {
		return nil, false, err
	}
	id = identity.New()
	return id, true, id.Write(path)
}
