package monitor

import (
	"net"

	"github.com/ringsolve/ringsolve/internal/fault"
)

// Listen opens the address that a flag gives for an HTTP server. A port alone means loopback.
func Listen(flag, address string) (net.Listener, error) {
	full, err := withHost(address)
	if err != nil {
		return nil, fault.New("%s %q is not an address", flag, address).WithFix("write PORT or HOST:PORT, such as 127.0.0.1:8080")
	}
	listener, err := net.Listen("tcp", full)
	if err != nil {
		return nil, fault.New("%s: %v", flag, err).WithFix("give an address of this machine, with a free port")
	}
	return listener, nil
}
