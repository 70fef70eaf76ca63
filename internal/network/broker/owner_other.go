//go:build !unix

package broker

// handOver has nothing to do where new files inherit their folder's access.
func (s *state) handOver(string) error { return nil }
