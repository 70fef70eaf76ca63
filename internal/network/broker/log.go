package broker

import (
	"fmt"
	"strings"

	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/internal/base/safetext"
)

// serverLog passes the NATS server's complaints to zap, and keeps it from ending the process.
type serverLog struct {
	log   *zap.SugaredLogger
	fatal chan string
}

func (l *serverLog) Noticef(string, ...any) {}
func (l *serverLog) Debugf(string, ...any)  {}
func (l *serverLog) Tracef(string, ...any)  {}

func (l *serverLog) Errorf(format string, args ...any) { l.Warnf(format, args...) }

func (l *serverLog) Warnf(format string, args ...any) {
	line := fmt.Sprintf(format, args...)
	if !strings.Contains(line, "authentication error") { // the gate has logged it, with the cause
		l.log.Warn(safetext.Line(line))
	}
}

func (l *serverLog) Fatalf(format string, args ...any) {
	select {
	case l.fatal <- fmt.Sprintf(format, args...):
	default:
		l.Warnf(format, args...)
	}
}
