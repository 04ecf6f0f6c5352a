package backup

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"filippo.io/age"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
)

const (
	stampLayout = "20060102T150405Z"
	// folderPrefix starts the name of a backup that is being written to a folder.
	folderPrefix = "backup"
	// abandonedAfter is the age at which such a file is taken for one that a kill left.
	abandonedAfter = 24 * time.Hour
)

// datedName matches REGION-TIME.scute, with .age if it is encrypted.
var datedName = regexp.MustCompile(`^(.+)-(\d{8}T\d{6}Z)\.scute(\.age)?$`)

// dated is a backup in a folder of them.
type dated struct{ path, region, stamp string }

// listFolder returns a folder's backups, newest first.
func listFolder(dir string) (all []dated, err error) {
	files, err := os.ReadDir(dir)
	for _, file := range files {
		parts := datedName.FindStringSubmatch(file.Name())
		if parts != nil && !file.IsDir() {
			all = append(all, dated{path: filepath.Join(dir, file.Name()), region: parts[1], stamp: parts[2]})
		}
	}
	slices.SortFunc(all, func(a, b dated) int { return cmp.Compare(b.stamp, a.stamp) })
	return all, err
}

// SaveInFolder is [Save] under a name that has the region and the time. A backup of an empty ledger is named
// apart, so that a region which has lost its data does not go on to replace the backups that could restore it.
func SaveInFolder(dir string, source Source, recipients []age.Recipient, now time.Time) (Saved, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return Saved{}, err
	}
	ending := ".scute"
	if len(recipients) > 0 {
		ending += ".age"
	}
	saved, err := save(dir, folderPrefix, source, recipients, func(saved Saved) string {
		region := saved.Region
		if saved.empty() {
			ending = ".empty" + ending
		}
		if !check.New().ID("region", region) {
			region = "unknown" // it came from a server, and must not choose the path
		}
		return filepath.Join(dir, region+"-"+now.UTC().Format(stampLayout)+ending)
	})
	if err == nil && !saved.empty() {
		_, err = sameLedgerSince(saved)
	}
	return saved, err
}

// Prune removes a region's backups from the folder of a new one, but for that one and the newest others,
// keep in all. It also removes what a killed backup left.
func Prune(latest Saved, keep int, now time.Time) (removed []string, err error) {
	// A backup of a region that is empty or damaged may lack what an older one has.
	if latest.empty() || len(latest.GetWarnings()) > 0 {
		return nil, nil
	}
	dir := filepath.Dir(latest.Path)
	all, err := listFolder(dir)
	if err != nil {
		return nil, err
	}
	since, err := sameLedgerSince(latest)
	if err != nil {
		return nil, err
	}
	others := slices.DeleteFunc(all, func(d dated) bool {
		return d.region != latest.Region || d.path == latest.Path || d.stamp < since
	})
	for _, old := range others[min(keep-1, len(others)):] {
		removed = append(removed, old.path)
	}
	files, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	for _, file := range files {
		info, err := file.Info()
		if err == nil && strings.HasPrefix(file.Name(), folderPrefix+partialMark) &&
			now.Sub(info.ModTime()) > abandonedAfter {
			removed = append(removed, filepath.Join(dir, file.Name()))
		}
	}
	for _, path := range removed {
		if err := os.Remove(path); err != nil {
			return nil, err
		}
	}
	return removed, nil
}

// sameLedgerSince returns the time of the first backup in a folder that is of the same ledger as a new one.
// A region that lost its data and began again has another, and must not remove the backups of the first.
// Those may be encrypted, so a file beside them has the ledger's first epoch, and that time.
func sameLedgerSince(latest Saved) (stamp string, err error) {
	name := datedName.FindStringSubmatch(filepath.Base(latest.Path))
	path := filepath.Join(filepath.Dir(latest.Path), "."+name[1]+".ledger")
	text, _ := os.ReadFile(path) // without it, no earlier backup is known to be of this ledger
	known, stamp, found := strings.Cut(strings.TrimSpace(string(text)), " ")
	var own []string
	for _, chain := range latest.GetChains() {
		if chain.GetRegion() == latest.Region {
			own = append(own, chain.GetEpoch())
		}
	}
	if found && slices.Contains(own, known) {
		return stamp, nil
	}
	stamp = name[2]
	return stamp, os.WriteFile(path, []byte(own[0]+" "+stamp+"\n"), 0o600)
}

// Newest returns the path of the latest backup in a folder that has those of one region.
func Newest(dir string) (string, error) {
	all, err := listFolder(dir)
	if err != nil {
		return "", err
	}
	var regions []string
	for _, d := range all {
		regions = append(regions, d.region)
	}
	regions = slices.Compact(slices.Sorted(slices.Values(regions)))
	switch len(regions) {
	case 0:
		return "", fmt.Errorf(`%s has no backup that "scute backup --dir" wrote; name a file`, dir)
	case 1:
		return all[0].path, nil
	}
	return "", fmt.Errorf("%s has backups of %s; name a file", dir, figure.List(regions))
}
