package cli

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/platform/access"
	"github.com/scute-project/scute/internal/platform/bus"
	"github.com/scute-project/scute/internal/present/term"
	"github.com/scute-project/scute/internal/present/view"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// setupCommands are those that set a region up, and say who may use it.
func setupCommands() []*cobra.Command {
	return []*cobra.Command{tokenCommand(), grantCommand(), secretsCommand(), podCommand()}
}

func tokenCommand() *cobra.Command {
	return parent(&cobra.Command{
		Use:     "token",
		Short:   "Create, list and revoke the tokens that programs sign in with",
		Long:    "Make the first admin token with --data or --nats, before the gateway starts with --auth.",
		GroupID: groupOperate,
	}, createTokenCommand(), registerTokensCommand(), listTokensCommand(), revokeTokenCommand())
}

func (r *region) reachTokens(direct func(access.Tokens) error, remote func(scutev1.AdminServiceClient) error) error {
	return r.reach(func(b bus.Bus) error {
		tokens, err := access.OpenTokens(r.cmd.Context(), b, time.Now)
		if err != nil {
			return err
		}
		return direct(tokens)
	}, remote)
}

func createTokenCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "create NAME --role ROLE",
		Short: "Create a token, and print its secret once",
		Long:  eitherWay,
		Example: `  scute token create first-admin --role admin --data ./scute-data
  scute token create gulf-feed --role observer --source gulf-observers --fishery southeast-shrimp`,
		Args: cobra.ExactArgs(1),
	}
	f, token := newBinder(cmd), &scutev1.Token{}
	f.at.name("token.name", "NAME")
	bindFlag(f, cmd.Flags().StringVar, "role", "token.role", "observer, viewer, analyst or admin", setEnum(&token.Role))
	bindFlag(f, cmd.Flags().StringVar, "source", "token.source",
		"the one `SOURCE` that an observer writes as", setPlain(&token.Source))
	bindFlag(f, cmd.Flags().StringSliceVar, "fishery", "token.fisheries",
		"the `ID` of a fishery that it writes for; may be repeated", setPlain(&token.Fisheries))
	setExpiry := func(text string) error {
		day, err := civil.Parse(text)
		token.Expires = timestamppb.New((day + 1).Start(time.UTC).Add(-time.Second))
		return err
	}
	bindFlag(f, cmd.Flags().StringVar, "expires", "token.expires",
		"the last `DATE` on which it works, in UTC (default: never)", setExpiry)
	r := regionFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := f.apply(); err != nil {
			return err
		}
		token.Name = args[0]
		var res *scutev1.CreateTokenResponse
		err := r.reachTokens(func(tokens access.Tokens) (err error) {
			res, err = tokens.Create(cmd.Context(), token)
			return err
		}, func(admin scutev1.AdminServiceClient) (err error) {
			res, err = admin.CreateToken(cmd.Context(), &scutev1.CreateTokenRequest{Token: token})
			return err
		})
		if err != nil {
			return f.at.reword(err)
		}
		fmt.Fprintln(cmd.ErrOrStderr(), "Keep this secret now; Scute stores only its hash.")
		return show(cmd, res, func(p *term.Page) { p.Linef("%s", res.GetSecret()) })
	}
	return cmd
}

func listTokensCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "list",
		Short:   "List the tokens",
		Long:    eitherWay,
		Example: "  scute token list",
		Args:    cobra.NoArgs,
	}
	r := regionFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		res := &scutev1.ListTokensResponse{}
		err := r.reachTokens(func(tokens access.Tokens) (err error) {
			res.Tokens, err = tokens.List(cmd.Context())
			return err
		}, func(admin scutev1.AdminServiceClient) (err error) {
			res, err = admin.ListTokens(cmd.Context(), &scutev1.ListTokensRequest{})
			return err
		})
		if err != nil {
			return err
		}
		return show(cmd, res, func(p *term.Page) { view.Tokens(p, res.GetTokens()...) })
	}
	return cmd
}

func revokeTokenCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "revoke NAME",
		Short:   "End a token at once",
		Long:    eitherWay,
		Example: "  scute token revoke gulf-feed",
		Args:    cobra.ExactArgs(1),
	}
	r := regionFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		res := &scutev1.RevokeTokenResponse{}
		err := r.reachTokens(func(tokens access.Tokens) (err error) {
			res.Token, err = tokens.Revoke(cmd.Context(), args[0])
			return err
		}, func(admin scutev1.AdminServiceClient) (err error) {
			res, err = admin.RevokeToken(cmd.Context(), &scutev1.RevokeTokenRequest{Name: args[0]})
			return err
		})
		if err != nil {
			return err
		}
		return show(cmd, res, func(p *term.Page) { view.Tokens(p, res.GetToken()) })
	}
	return cmd
}
