//go:build !unix || aix || solaris

package broker

// lock does nothing where a folder cannot be locked.
func (*state) lock() (unlock func(), err error) { return func() {}, nil }
