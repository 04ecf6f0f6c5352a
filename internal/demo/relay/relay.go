// Package relay passes TCP on loopback through a link that can be cut and healed.
package relay

import (
	"io"
	"net"
	"sync"
)

// Relay forwards its own address to another.
type Relay struct {
	net.Listener
	mu    sync.Mutex
	cut   bool
	conns []net.Conn
}

// Start forwards to an address until the relay is closed.
func Start(to string) (*Relay, error) {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	r := &Relay{Listener: l}
	go func() {
		for in, err := l.Accept(); err == nil; in, err = l.Accept() {
			r.forward(in, to)
		}
		r.Cut(true)
	}()
	return r, nil
}

func (r *Relay) forward(in net.Conn, to string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.cut {
		_ = in.Close()
		return
	}
	out, err := net.Dial("tcp", to)
	if err != nil {
		_ = in.Close()
		return
	}
	r.conns = append(r.conns, in, out)
	pass := func(dst, src net.Conn) {
		_, _ = io.Copy(dst, src)
		_ = dst.Close()
	}
	go pass(in, out)
	go pass(out, in)
}

// Cut drops every connection and refuses new ones, or with false allows them again.
func (r *Relay) Cut(cut bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.cut = cut; cut {
		for _, conn := range r.conns {
			_ = conn.Close()
		}
		r.conns = nil
	}
}
