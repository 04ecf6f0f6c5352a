package cli

import (
	"errors"
	"fmt"
	"log/slog"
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

// registration is a run of "token register".
type registration struct {
	cmd       *cobra.Command
	config    bus.Config
	secrets   map[scutev1.Role]*string
	keepGoing bool
}

func registerTokensCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "register",
		Short: "Store tokens whose secrets were made beforehand",
		Long: `Register works on the stored data, with --data or --nats, and keeps only the hash of each secret.
It can run at every start: a token that is there already is left as it is, and a revoked one stays revoked.`,
		Example: "  scute token register --nats nats://127.0.0.1:4222",
		Args:    cobra.NoArgs,
	}
	r := &registration{cmd: cmd, secrets: map[scutev1.Role]*string{}}
	busFlags(cmd, &r.config, "")
	for _, role := range registeredRoles {
		name := figure.Token(role)
		usage := fmt.Sprintf("the %s's `SECRET`; better set as SCUTE_%s_TOKEN", name, strings.ToUpper(name))
		r.secrets[role] = cmd.Flags().String(secretFlag(role), "", usage)
	}
	cmd.Flags().BoolVar(&r.keepGoing, "keep-going", false,
		"wait for NATS as long as that takes, and only warn of a secret that is weak, or whose name is taken")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if r.config.Data == "" && r.config.URL == "" {
			return errors.New("say where the tokens are kept, with --data or --nats")
		}
		register := r.once
		if r.keepGoing {
			register = r.untilStored
		}
		res, err := register(logger(cmd.ErrOrStderr()))
		if err != nil {
			return err
		}
		return show(cmd, res, func(p *term.Page) { view.Tokens(p, res.GetTokens()...) })
	}
	return cmd
}

func (r *registration) once(log *slog.Logger) (*scutev1.ListTokensResponse, error) {
	b, stop, err := bus.Connect(r.cmd.Context(), r.config, log)
	if err != nil {
		return nil, err
	}
	defer stop()
	return r.store(b)
}

// untilStored waits for NATS as a service does, since Kubernetes restarts an init container ever more slowly.
func (r *registration) untilStored(log *slog.Logger) (*scutev1.ListTokensResponse, error) {
	ctx := r.cmd.Context()
	dialer, err := bus.NewDialer(r.config, log)
	if err != nil {
		return nil, err
	}
	var lastAdvice string
	for {
		// Each try has a new bus, which does not miss the streams of a NATS that was wiped meanwhile.
		b, stop, err := dialer.Connect(ctx, func(error) {})
		if err != nil {
			return nil, err
		}
		res, err := r.store(b)
		if !bus.Transient(err) {
			stop()
			return res, err
		}
		advice := b.Explain(err).Error()
		stop()
		if advice != lastAdvice {
			log.Warn("waiting to register the tokens", "why", advice, "cause", err)
			lastAdvice = advice
		}
		if !bus.Pause(ctx, time.Second) {
			return nil, err
		}
	}
}

// store only reads a token that is there already, so that needs no room on the disk.
func (r *registration) store(b bus.Bus) (*scutev1.ListTokensResponse, error) {
	ctx := r.cmd.Context()
	tokens, err := access.OpenTokens(ctx, b, time.Now)
	if err != nil {
		return nil, err
	}
	res := &scutev1.ListTokensResponse{}
	for _, role := range registeredRoles {
		secret := strings.TrimSpace(*r.secrets[role])
		if secret == "" {
			continue
		}
		token, err := tokens.Register(ctx, role, secret)
		refusal, refused := status.FromError(err)
		switch {
		case err == nil:
			res.Tokens = append(res.Tokens, token)
		case !refused:
			return nil, fmt.Errorf("--%s: %w", secretFlag(role), err)
		case r.keepGoing:
			fmt.Fprintf(r.cmd.ErrOrStderr(), "Left out --%s: %s\n", secretFlag(role), refusal.Message())
		default:
			return nil, fmt.Errorf("--%s: %s", secretFlag(role), refusal.Message())
		}
	}
	return res, nil
}
