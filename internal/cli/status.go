package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/ledger/position"
	"github.com/scute-project/scute/internal/present/term"
	"github.com/scute-project/scute/internal/present/view"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func statusCommand() *cobra.Command {
	var (
		token, at, on, since string
		watch                bool
		wait                 time.Duration
	)
	cmd := &cobra.Command{
		Use:   "status [STOCK]",
		Short: "Show how close each stock is to its limit",
		Example: `  scute status
  scute status atlantic-loggerhead --explain
  scute status --at 2026-06-30       # as it was known at the end of that day, UTC
  scute status --since 2026-06-30    # what has changed since`,
		GroupID: groupLedger,
		Args:    cobra.MaximumNArgs(1),
	}
	explain := explainFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		stock := append(args, "")[0]
		then, atErr := moment("--at", at)
		from, sinceErr := moment("--since", since)
		if err := errors.Join(atErr, sinceErr); err != nil {
			return err
		}
		if on != "" {
			instant, err := moment("--on", on)
			if err != nil || instant.GetTime() == nil || then.GetPosition() == "" {
				return cmp.Or(err, errors.New("--on takes a date or a time, and needs a position as --at"))
			}
			then.AssessedAt = instant.GetTime()
		}
		display := func(s *scutev1.Status) error {
			return show(cmd, s, func(p *term.Page) {
				view.Status(p, s, *explain)
				p.Linef("Ledger position %s", s.GetPosition())
			})
		}
		return withGateway(cmd, func(g gatewayClient) error {
			if watch {
				return g.watch(cmd.Context(), &scutev1.WatchStatusRequest{Stock: stock, Position: token}, display)
			}
			ctx, cancel := context.WithTimeout(cmd.Context(), wait)
			defer cancel()
			if from != nil {
				res, err := g.CompareStatus(ctx, &scutev1.CompareStatusRequest{Stock: stock, From: from, To: then})
				if err != nil {
					return err
				}
				return show(cmd, res, func(p *term.Page) { view.Comparison(p, res) })
			}
			res, err := g.GetStatus(ctx, &scutev1.GetStatusRequest{Stock: stock, Position: token, KnownAt: then})
			if err != nil {
				return err
			}
			return display(res.GetStatus())
		})
	}
	serverFlag(cmd)
	f := cmd.Flags()
	f.StringVar(&token, "position", "", "wait for a status that includes the write that returned this `TOKEN`")
	f.StringVar(&at, "at", "", "show the status as it was known `WHEN`: a position, a date or an RFC 3339 time")
	f.StringVar(&on, "on", "", "with a position as --at, assess its records on this `DATE` or time (default: that of its last entry)")
	f.StringVar(&since, "since", "", "show what changed from `WHEN` to now, or to --at")
	f.BoolVar(&watch, "watch", false, "show the status again whenever it changes")
	f.DurationVar(&wait, "timeout", 30*time.Second, "how long to wait")
	cmd.MarkFlagsMutuallyExclusive("watch", "at")
	cmd.MarkFlagsMutuallyExclusive("watch", "since")
	return cmd
}

// moment reads a flag that names a point in the ledger's past. It is nil if the flag is empty.
func moment(flag, text string) (*scutev1.Moment, error) {
	if text == "" {
		return nil, nil
	}
	t, err := time.Parse(time.RFC3339, text)
	if day, dayErr := civil.Parse(text); dayErr == nil {
		t, err = (day + 1).Start(time.UTC).Add(-time.Nanosecond), nil
		if now := time.Now(); day == civil.At(now, time.UTC) {
			t = now
		}
	}
	if err == nil {
		return &scutev1.Moment{At: &scutev1.Moment_Time{Time: timestamppb.New(t)}}, nil
	}
	if _, err := position.Parse(text); err != nil {
		return nil, fmt.Errorf("%s %q is not a position, a date such as 2026-06-30, or a time such as 2026-06-30T12:00:00Z", flag, text)
	}
	return &scutev1.Moment{At: &scutev1.Moment_Position{Position: text}}, nil
}

// watch passes on each status until ctx ends.
func (g gatewayClient) watch(ctx context.Context, req *scutev1.WatchStatusRequest, each func(*scutev1.Status) error) error {
	stream, err := g.WatchStatus(ctx, req)
	for err == nil {
		var res *scutev1.WatchStatusResponse
		if res, err = stream.Recv(); err == nil {
			err = each(res.GetStatus())
		}
	}
	if errors.Is(ctx.Err(), context.Canceled) {
		return nil
	}
	return err
}

func historyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "history SOURCE ID",
		Short:   "List every revision of a record",
		Example: "  scute history study:scallop fishery/scallop-dredge",
		GroupID: groupLedger,
		Args:    cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			return withGateway(cmd, func(g gatewayClient) error {
				res, err := g.GetHistory(cmd.Context(), &scutev1.GetHistoryRequest{Source: args[0], Id: args[1]})
				if err != nil {
					return err
				}
				return show(cmd, res, func(p *term.Page) { view.History(p, res) })
			})
		},
	}
	serverFlag(cmd)
	return cmd
}
