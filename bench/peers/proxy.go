package main

import (
	"bytes"
	"net"
	"sync/atomic"
	"time"
)

// proxy forwards loopback connections to one address, and holds every byte for a delay in each direction.
// It limits no bandwidth.
type proxy struct {
	net.Listener
	to    string
	delay time.Duration
	// bytes counts both directions, and returned that from the address.
	bytes, returned atomic.Int64
}

func startProxy(to string, delay time.Duration) (*proxy, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	p := &proxy{Listener: listener, to: to, delay: delay}
	go func() {
		for near, err := p.Accept(); err == nil; near, err = p.Accept() {
			go p.serve(near)
		}
	}()
	return p, nil
}

func (p *proxy) serve(near net.Conn) {
	time.Sleep(3 * p.delay) // TCP's handshake crosses the link three times
	far, err := net.Dial("tcp", p.to)
	if err != nil {
		_ = near.Close()
		return
	}
	go p.relay(near, far, &p.bytes, &p.returned)
	p.relay(far, near, &p.bytes)
}

// relay keeps reading while earlier bytes wait, so that delays overlap as they do on a wire.
func (p *proxy) relay(to, from net.Conn, counters ...*atomic.Int64) {
	type packet struct {
		data []byte
		due  time.Time
	}
	inFlight := make(chan packet, 1024)
	go func() {
		for next := range inFlight {
			time.Sleep(time.Until(next.due))
			_, _ = to.Write(next.data) // a dead peer also ends the read in the other direction
		}
		_ = to.Close()
	}()
	defer close(inFlight)
	buffer := make([]byte, 64<<10)
	for n, err := from.Read(buffer); err == nil; n, err = from.Read(buffer) {
		for _, counter := range counters {
			counter.Add(int64(n))
		}
		inFlight <- packet{bytes.Clone(buffer[:n]), time.Now().Add(p.delay)}
	}
}
