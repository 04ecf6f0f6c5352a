//go:build linux || darwin || freebsd

package bus

import "golang.org/x/sys/unix"

// diskSpace measures the file system that holds a folder. Blocks kept for the superuser are left out, as in df's Use%.
func diskSpace(dir string) (Space, error) {
	var stat unix.Statfs_t
	if err := unix.Statfs(dir, &stat); err != nil {
		return Space{}, err
	}
	block := uint64(stat.Bsize)
	used := (stat.Blocks - stat.Bfree) * block
	free := uint64(max(0, stat.Bavail)) * block //nolint:unconvert // it is signed on FreeBSD
	return Space{Used: used, Limit: used + free}, nil
}
