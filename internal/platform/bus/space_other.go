//go:build !linux && !darwin && !freebsd && !windows

package bus

import "errors"

func diskSpace(string) (Space, error) { return Space{}, errors.ErrUnsupported }
