package bus

import "golang.org/x/sys/windows"

// diskSpace measures the volume that holds a folder, within this user's quota.
func diskSpace(dir string) (Space, error) {
	path, err := windows.UTF16PtrFromString(dir)
	if err != nil {
		return Space{}, err
	}
	var free, size uint64
	if err := windows.GetDiskFreeSpaceEx(path, &free, &size, nil); err != nil {
		return Space{}, err
	}
	return Space{Used: size - free, Limit: size}, nil
}
