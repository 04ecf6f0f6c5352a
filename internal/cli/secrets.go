package cli

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/platform/secrets"
)

func secretsCommand() *cobra.Command {
	return parent(&cobra.Command{
		Use:     "secrets",
		Short:   "Print the Secrets that a region needs on Kubernetes, and renew its certificates",
		GroupID: groupOperate,
	}, createSecretsCommand(), renewSecretsCommand())
}

func createSecretsCommand() *cobra.Command {
	var plan secrets.Plan
	var join, liveAuthority bool
	cmd := &cobra.Command{
		Use:   "create NAMESPACE...",
		Short: "Print new certificates, passwords and tokens for the region in each namespace",
		Long: `Kubernetes refuses these Secrets in the place of any that exist, but creates those that are missing.
So for a region that exists, name the one that you want with --only.`,
		Example: `  scute secrets create scute | kubectl create -f -
  scute secrets create scute-east scute-west --hub scute-hub | kubectl create -f -`,
	}
	f := cmd.Flags()
	f.StringSliceVar(&plan.Hosts, "host", nil, "a further DNS `NAME` or IP address for the regions' certificates")
	f.BoolVar(&plan.CertManager, "cert-manager", false, "leave the regions' own certificates to cert-manager")
	f.StringVar(&plan.Hub, "hub", "", "link the regions to a new hub in this `NAMESPACE`")
	f.StringSliceVar(&plan.HubHosts, "hub-host", nil, "a further DNS `NAME` or IP address for the hub's certificate")
	f.BoolVar(&join, "join", false, "link the regions to the hub whose Secrets are on standard input, as JSON")
	f.StringSliceVar(&plan.Only, "only", nil, "print only the Secret of this `NAME`; may be repeated")
	f.BoolVar(&liveAuthority, "live-authority", false,
		"with --only, sign a certificate with the authority whose Secret is on standard input, as JSON")
	cmd.MarkFlagsMutuallyExclusive("hub", "join")
	cmd.MarkFlagsMutuallyExclusive("live-authority", "join")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		plan.Namespaces = args
		if err := checkSecretsPlan(plan); err != nil {
			return err
		}
		if join {
			plan.LiveHub, err = secrets.Read(cmd.InOrStdin())
			if err != nil {
				return err
			}
			if len(plan.LiveHub) == 0 {
				return errors.New(`--join: standard input has no Secrets; pipe in the hub's, as JSON`)
			}
		}
		if liveAuthority {
			if len(plan.Only) == 0 {
				return errors.New("--live-authority replaces a lost certificate; name that with --only")
			}
			plan.LiveAuthorities, err = secrets.Read(cmd.InOrStdin())
			if err != nil {
				return err
			}
			if len(plan.LiveAuthorities) == 0 {
				return errors.New("--live-authority: standard input has no Secrets; pipe in the authority's, as JSON")
			}
		}
		all, err := secrets.Create(plan, time.Now())
		if err != nil {
			return err
		}
		return secrets.Write(cmd.OutOrStdout(), all)
	}
	return cmd
}

var namespaceForm = regexp.MustCompile(`^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$`)

// checkSecretsPlan finds what would make kubectl create only some of the Secrets.
func checkSecretsPlan(plan secrets.Plan) error {
	namespaces := slices.Clone(plan.Namespaces)
	if plan.Hub != "" {
		namespaces = append(namespaces, plan.Hub)
	} else if len(plan.HubHosts) > 0 {
		return errors.New("--hub-host is for a new hub; give its namespace as --hub")
	}
	if len(namespaces) == 0 {
		return errors.New(`name the region's namespace, as in "scute secrets create scute"`)
	}
	for i, namespace := range namespaces {
		if !namespaceForm.MatchString(namespace) {
			return fmt.Errorf(`%q is not a namespace; use up to 63 lower-case letters, digits and "-"`, namespace)
		}
		if slices.Contains(namespaces[:i], namespace) {
			return fmt.Errorf("%s is named twice; each region and the hub need a namespace of their own", namespace)
		}
	}
	return nil
}

func renewSecretsCommand() *cobra.Command {
	var add, drop bool
	var hosts secrets.Hosts
	cmd := &cobra.Command{
		Use:   "renew",
		Short: "Read live Secrets from standard input, and print them with new certificates",
		Long: `Renew reads what "kubectl get secrets -o json" prints, and writes for "kubectl replace -f -".
To replace an authority, run it three times, and let each change reach every pod before the next:
with --new-authority, with no flag, and with --drop-old-authority.`,
		Example: "  scute secrets renew | kubectl replace -f -",
		Args:    cobra.NoArgs,
	}
	cmd.Flags().BoolVar(&add, "new-authority", false, "only make a new authority, and trust it beside the old")
	cmd.Flags().BoolVar(&drop, "drop-old-authority", false, "only end the trust in all but the newest authority")
	cmd.Flags().StringSliceVar(&hosts.Region, "host", nil,
		"add a DNS `NAME` or IP address to the regions' certificates")
	cmd.Flags().StringSliceVar(&hosts.Hub, "hub-host", nil, "add a DNS `NAME` or IP address to the hub's certificate")
	cmd.MarkFlagsMutuallyExclusive("new-authority", "drop-old-authority", "host")
	cmd.MarkFlagsMutuallyExclusive("new-authority", "drop-old-authority", "hub-host")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		live, err := secrets.Read(cmd.InOrStdin())
		if err != nil {
			return err
		}
		step := secrets.Reissue
		if add {
			step = secrets.AddAuthority
		} else if drop {
			step = secrets.DropAuthority
		}
		renewal, err := secrets.Renew(live, step, hosts, time.Now())
		if err != nil {
			return err
		}
		for _, note := range renewal.Notes {
			fmt.Fprintln(cmd.ErrOrStderr(), note)
		}
		return secrets.Write(cmd.OutOrStdout(), renewal.Changed)
	}
	return cmd
}
