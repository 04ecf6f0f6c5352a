// Command bench measures a real "scute serve all" beside bare JetStream. docs/performance.md has its results.
//
//	go run ./e2e/bench [-millions 1,10] [-seed 1] [-span 30s] [-events 10,50,100] [-profiles DIR]
package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/scute-project/scute/internal/domain/civil"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

var (
	sizes    = flag.String("millions", "1,10", "the sizes of the ledger, in millions of records")
	seed     = flag.Uint64("seed", 1, "the seed of the records")
	span     = flag.Duration("span", 30*time.Second, "how long to send events for")
	paces    = flag.String("events", "10,50,100", "how many events to send each second, in each run")
	profiles = flag.String("profiles", "", "write the server's CPU profiles to this folder")
)

func main() {
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := bench(ctx)
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func bench(ctx context.Context) error {
	millions, err := numbers("-millions", *sizes)
	rates, ratesErr := numbers("-events", *paces)
	if err = cmp.Or(err, ratesErr); err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "scute-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	binary := filepath.Join(dir, "scute")
	if out, err := exec.CommandContext(ctx, "go", "build", "-o", binary, "github.com/scute-project/scute/cmd/scute").CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, out)
	}
	var assess []time.Duration
	for range 9 {
		began := time.Now()
		if err := exec.CommandContext(ctx, binary, "assess", "scallop").Run(); err != nil {
			return err
		}
		assess = append(assess, time.Since(began))
	}
	slices.Sort(assess)
	fmt.Printf("scute assess scallop, 9 times: median %v, slowest %v\n", assess[4].Round(time.Millisecond), assess[8].Round(time.Millisecond))
	var runs []*run
	for _, size := range millions {
		r := &run{binary: binary, dir: filepath.Join(dir, strconv.Itoa(size)), rates: rates, workload: workload{rand.New(rand.NewPCG(*seed, 0)), civil.At(time.Now(), time.UTC), size}}
		if err := r.measure(ctx); err != nil {
			return err
		}
		r.print()
		runs = append(runs, r)
	}
	printRatios(runs)
	return nil
}

func numbers(name, list string) (all []int, err error) {
	for text := range strings.SplitSeq(list, ",") {
		n, err := strconv.Atoi(text)
		if err != nil || n < 1 {
			return nil, fmt.Errorf("%s: %q is not a whole number above 0", name, text)
		}
		all = append(all, n)
	}
	return all, nil
}

// run is the measurements at one size.
type run struct {
	workload
	binary, dir string
	// rates are in events a second.
	rates []int

	batches, bareBatches, singles, bareSingles perSecond
	peaks                                      []megabytes
	stored                                     megabytes
	// restarts and delays have an element for each rate.
	restarts []time.Duration
	delays   [][]time.Duration
}

func (r *run) measure(ctx context.Context) error {
	var batches, singles [][]byte
	for batch := range r.history() {
		batches = append(batches, encode(batch...))
	}
	for i := range 30_000 {
		record, _ := r.event(fmt.Sprint("single-", i))
		singles = append(singles, encode(record))
	}
	definitions, err := r.definitions()
	if err != nil {
		return err
	}
	send, stop, err := bare(ctx, filepath.Join(r.dir, "bare"))
	if err != nil {
		return err
	}
	if r.bareBatches, err = rate(send, batches, batchClients); err == nil {
		r.bareSingles, err = rate(send, singles[:5000], 1)
	}
	if stop(); err != nil {
		return err
	}
	err = r.phase("intake", func(s *server) error {
		if _, err := s.Store(ctx, definitions.Records, nil, nil); err != nil {
			return err
		}
		r.batches, err = rate(s.sender(ctx), batches, batchClients)
		return cmp.Or(err, settle(ctx, s))
	})
	if batches = nil; err != nil {
		return err
	}
	debug.FreeOSMemory()
	r.stored = folderSize(filepath.Join(r.dir, "data"))
	for i, pace := range r.rates {
		err = r.phase(fmt.Sprint("events-", pace), func(s *server) error {
			delays, err := s.delays(ctx, r.workload, i, *span, pace)
			r.restarts, r.delays = append(r.restarts, s.toReady), append(r.delays, delays)
			return err
		})
		if err != nil {
			return err
		}
	}
	return r.phase("singles", func(s *server) error {
		r.singles, err = rate(s.sender(ctx), singles, singleClients)
		return err
	})
}

// phase starts the server on the run's ledger, for the length of work.
func (r *run) phase(name string, work func(*server) error) error {
	args := []string{"--data", filepath.Join(r.dir, "data")}
	if *profiles != "" {
		args = append(args, "--cpu-profile", filepath.Join(*profiles, fmt.Sprintf("%dm-%s.prof", r.areas, name)))
	}
	s, err := serve(r.binary, args...)
	if err != nil {
		return err
	}
	err = work(s)
	peak, stopErr := s.stop()
	r.peaks = append(r.peaks, peak)
	return cmp.Or(err, stopErr)
}

// settle waits until every stock is current.
func settle(ctx context.Context, s *server) error {
	for {
		res, err := s.GetStatus(ctx, &scutev1.GetStatusRequest{})
		if err != nil || !slices.ContainsFunc(res.GetStatus().GetStocks(), func(s *scutev1.StockStatus) bool { return !s.GetCurrent() }) {
			return err
		}
	}
}

func folderSize(dir string) (size megabytes) {
	_ = filepath.Walk(dir, func(_ string, info os.FileInfo, err error) error {
		if err == nil {
			size += megabytes(info.Size()) / 1e6
		}
		return err
	})
	return size
}

func (r *run) print() {
	w := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "\n%d records, %d stocks, %d fisheries\n", r.areas*recordsPerArea, stocks, fisheries)
	fmt.Fprintf(w, "Batches of %d\t%.0f records/s, %.3f of bare JetStream's %.0f\n", batchSize, r.batches*batchSize, r.batches/r.bareBatches, r.bareBatches*batchSize)
	fmt.Fprintf(w, "Single records, %d clients\t%.0f/s, %.2f times one bare publisher's %.0f\n", singleClients, r.singles, r.singles/r.bareSingles, r.bareSingles)
	for i, pace := range r.rates {
		delay := func(percentile int) time.Duration { return r.delay(i, percentile).Round(100 * time.Microsecond) }
		fmt.Fprintf(w, "Ack to status, %d events/s\tp50 %v, p99 %v, worst %v\n", pace, delay(50), delay(99), delay(100))
	}
	fmt.Fprintf(w, "Restart to ready\t%v, the slowest of %d\n", slices.Max(r.restarts).Round(10*time.Millisecond), len(r.restarts))
	fmt.Fprintf(w, "Peak memory\t%.0f MB (intake, each rate of events, singles: %.0f)\n", slices.Max(r.peaks), r.peaks)
	fmt.Fprintf(w, "On disk\t%.0f MB\n", r.stored)
	_ = w.Flush()
}

// delay is a percentile of the time from ack to status, at the rate with an index.
func (r *run) delay(rate, percentile int) time.Duration {
	sorted := r.delays[rate]
	return sorted[(len(sorted)-1)*percentile/100]
}

// printRatios compares the p99 at the last rate with that at the first, and at the last size with that at the first.
func printRatios(runs []*run) {
	small, large := runs[0], runs[len(runs)-1]
	fast := len(small.rates) - 1
	fmt.Println()
	for _, r := range runs {
		if fast > 0 {
			ratio := r.delay(fast, 99).Seconds() / r.delay(0, 99).Seconds()
			fmt.Printf("p99 at %d events/s over that at %d, with %d million records: %.2f\n", r.rates[fast], r.rates[0], r.areas, ratio)
		}
	}
	for i, pace := range small.rates {
		if large != small {
			ratio := large.delay(i, 99).Seconds() / small.delay(i, 99).Seconds()
			fmt.Printf("p99 with %d million records over that with %d, at %d events/s: %.2f\n", large.areas, small.areas, pace, ratio)
		}
	}
}
