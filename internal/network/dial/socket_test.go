package dial

import (
	"net"
	"testing"
	"testing/synctest"
	"time"
)

func TestASocketLivesWhileBytesTrickleInAndEndsWhenTheyStop(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const drops = 30
		near, far := net.Pipe()
		socket := watch(t.Context(), near, silenceLimit)
		go func() {
			for range drops {
				time.Sleep(silenceLimit / 2)
				_, _ = far.Write([]byte{0})
			}
		}()
		read, last := 0, time.Now()
		for _, err := socket.Read(make([]byte, 1)); err == nil; _, err = socket.Read(make([]byte, 1)) {
			read, last = read+1, time.Now()
		}
		if silent := time.Since(last); read != drops || silent > silenceLimit {
			t.Errorf("it ended after %d bytes, and %v of silence", read, silent)
		}
	})
}
