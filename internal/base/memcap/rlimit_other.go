//go:build !linux

package memcap

func fromResourceLimits() (uint64, error) { return 0, nil }
