package cli

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/grpc/status"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/platform/access"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/present/term"
	"github.com/scute-project/scute/internal/present/view"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// registeredRoles leaves out the observer, whose token also needs a source and fisheries.
var registeredRoles = []scutev1.Role{access.Admin, access.Analyst, access.Viewer}

func secretFlag(role scutev1.Role) string { return figure.Token(role) + "-token" }

func registerTokensCommand() *cobra.Command {
	var config bus.Config
	var keepGoing bool
	cmd := &cobra.Command{
		Use:   "register",
		Short: "Store tokens whose secrets were made beforehand",
		Long: `Register works on the stored data, with --data or --nats, and keeps only the hash of each secret.
It can run at every start: a token that is there already is left as it is, and a revoked one stays revoked.`,
		Example: "  scute token register --nats nats://127.0.0.1:4222",
		Args:    cobra.NoArgs,
	}
	busFlags(cmd, &config, "")
	secrets := map[scutev1.Role]*string{}
	for _, role := range registeredRoles {
		name := figure.Token(role)
		usage := fmt.Sprintf("the %s's `SECRET`; better set as SCUTE_%s_TOKEN", name, strings.ToUpper(name))
		secrets[role] = cmd.Flags().String(secretFlag(role), "", usage)
	}
	cmd.Flags().BoolVar(&keepGoing, "keep-going", false, "only warn of a secret that is weak, or whose name is taken")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if config.Data == "" && config.URL == "" {
			return errors.New("say where the tokens are kept, with --data or --nats")
		}
		b, stop, err := bus.Connect(cmd.Context(), config, logger(cmd.ErrOrStderr()))
		if err != nil {
			return err
		}
		defer stop()
		tokens, err := access.OpenTokens(cmd.Context(), b, time.Now)
		if err != nil {
			return err
		}
		res := &scutev1.ListTokensResponse{}
		for _, role := range registeredRoles {
			secret := strings.TrimSpace(*secrets[role])
			if secret == "" {
				continue
			}
			token, err := tokens.Register(cmd.Context(), role, secret)
			refusal, refused := status.FromError(err)
			switch {
			case err == nil:
				res.Tokens = append(res.Tokens, token)
			case refused && keepGoing:
				fmt.Fprintf(cmd.ErrOrStderr(), "Left out --%s: %s\n", secretFlag(role), refusal.Message())
			default:
				return fmt.Errorf("--%s: %s", secretFlag(role), refusal.Message())
			}
		}
		return show(cmd, res, func(p *term.Page) { view.Tokens(p, res.GetTokens()...) })
	}
	return cmd
}
