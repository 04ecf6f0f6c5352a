package gateway

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/scute-project/scute/internal/platform/bus"
)

const (
	shortestSecret = 16
	webhookTimeout = 10 * time.Second
)

// Webhooks are the addresses that get each alert. Only the operator sets them, never a record.
type Webhooks struct {
	URLs   []string
	Secret string
}

// Check names what is wrong with the settings. It never repeats an address, which may hold a secret.
func (w Webhooks) Check() error {
	for i, address := range w.URLs {
		if u, err := url.Parse(address); err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" {
			return fmt.Errorf("webhook %d is not an address that starts with http:// or https://", i+1)
		}
	}
	if len(w.URLs) > 0 && len(w.Secret) < shortestSecret {
		return fmt.Errorf("webhooks are signed; set SCUTE_WEBHOOK_SECRET to at least %d characters", shortestSecret)
	}
	return nil
}

// join gives each address a queue of its own, so that one that is down holds up no other.
func (w Webhooks) join(ctx context.Context, b bus.Bus, alerts jetstream.Stream, now func() time.Time) ([]func(context.Context) error, error) {
	var loops []func(context.Context) error
	for _, address := range slices.Compact(slices.Sorted(slices.Values(w.URLs))) {
		name := sha256.Sum256([]byte(address))
		queue := bus.Queue{Name: fmt.Sprintf("webhook-%x", name[:8]), Subjects: []string{bus.AlertPrefix + ">"}, InOrder: true, OnlyNew: true, LongestWait: time.Minute}
		loop, err := b.Join(ctx, alerts, queue, func(ctx context.Context, m bus.Message) error {
			if m.Restore != "" {
				return nil // it was delivered before the backup
			}
			return w.post(ctx, address, m.Data, now())
		})
		if err != nil {
			return nil, err
		}
		loops = append(loops, loop)
	}
	return loops, nil
}

// webhookClient follows no redirect: an alert goes only where the operator said.
var webhookClient = &http.Client{Timeout: webhookTimeout, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}

func (w Webhooks) post(ctx context.Context, address string, body []byte, now time.Time) error {
	var alert struct{ ID string }
	if err := json.Unmarshal(body, &alert); err != nil {
		return err
	}
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, address, bytes.NewReader(body))
	if err != nil {
		return err
	}
	timestamp := strconv.FormatInt(now.Unix(), 10)
	mac := hmac.New(sha256.New, []byte(w.Secret))
	fmt.Fprintf(mac, "%s.%s.%s", alert.ID, timestamp, body)
	req.Header.Set("Content-Type", "application/json")
	req.Header.Set("Webhook-Id", alert.ID)
	req.Header.Set("Webhook-Timestamp", timestamp)
	req.Header.Set("Webhook-Signature", "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil)))
	res, err := webhookClient.Do(req)
	if err != nil {
		return fmt.Errorf("webhook at %s: %w", req.URL.Host, errors.Unwrap(err)) // the wrapper has the whole address
	}
	defer res.Body.Close()
	if res.StatusCode/100 != 2 {
		return fmt.Errorf("webhook at %s: status %d", req.URL.Host, res.StatusCode)
	}
	return nil
}
