package main

import (
	"bufio"
	"bytes"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

var (
	//go:embed peer_sklearn.py
	sklearnScript []byte
	//go:embed peer_glmnet.R
	glmnetScript []byte
)

// scripted is a peer that a script drives. The script's arguments are the loss, the two penalties and
// the files. It prints its version and its reader's name, and then answers lines: "read" with the seconds
// that took, and "fit SETTING TOLERANCE" with the seconds, the coefficients and the intercept.
type scripted struct {
	name, interpreter string
	script            []byte
	// settings are tried in turn, and the fastest counts.
	settings []string
	loosest  float64
}

func (b *bench) scriptedPeers(loss string) []scripted {
	sklearn := scripted{"scikit-learn", b.python, sklearnScript, []string{"saga"}, 1e-1}
	glmnet := scripted{"glmnet", "Rscript", glmnetScript, []string{"Newton", "modified.Newton"}, 1e-7}
	if loss == leastSquares {
		sklearn.settings, glmnet.settings = []string{"precompute"}, []string{"covariance"}
	}
	return []scripted{sklearn, glmnet}
}

// errAbsent reports a peer that is not installed.
var errAbsent = errors.New("not installed")

// session is a running script.
type session struct {
	version, reader string
	cmd             *exec.Cmd
	in              io.WriteCloser
	out             *bufio.Reader
	complaints      bytes.Buffer
}

func (p scripted) start(ctx context.Context, data split, penalty elasticNet) (*session, error) {
	path := filepath.Join(data.folder, "peer-"+p.name)
	arguments := append([]string{path, data.loss, fmt.Sprint(penalty.l1), fmt.Sprint(penalty.l2)}, data.files...)
	s := &session{cmd: exec.CommandContext(ctx, p.interpreter, arguments...)}
	if simd.Level() == "AVX-512" {
		// OpenBLAS falls back to narrower kernels on a processor newer than itself. The user's choice comes later, and wins.
		s.cmd.Env = append([]string{"OPENBLAS_CORETYPE=SkylakeX"}, os.Environ()...)
	}
	in, inErr := s.cmd.StdinPipe()
	out, outErr := s.cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr, os.WriteFile(path, p.script, 0o600)); err != nil {
		return nil, err
	}
	s.in, s.out, s.cmd.Stderr = in, bufio.NewReader(out), &s.complaints
	if err := s.cmd.Start(); err != nil {
		return nil, fmt.Errorf("%w: %w", errAbsent, err)
	}
	greeting, err := s.line()
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errAbsent, err)
	}
	s.version, s.reader, _ = strings.Cut(greeting, " ")
	return s, nil
}

func (s *session) line() (string, error) {
	line, err := s.out.ReadString('\n')
	if err != nil {
		s.stop()
		return "", fmt.Errorf("the script ended: %s", &s.complaints)
	}
	return strings.TrimSpace(line), nil
}

// ask returns the time that the answer opens with, and its other numbers.
func (s *session) ask(request ...any) (numbers []float64, took time.Duration, err error) {
	fmt.Fprintln(s.in, request...)
	line, err := s.line()
	if err != nil {
		return nil, 0, err
	}
	if numbers, err = parseNumbers(line); err != nil {
		return nil, 0, err
	}
	return numbers[1:], time.Duration(numbers[0] * float64(time.Second)), nil
}

func (s *session) stop() {
	_ = s.in.Close()
	_ = s.cmd.Wait()
}

// parseNumbers returns at least one number, or an error.
func parseNumbers(text string) (numbers []float64, err error) {
	for field := range strings.FieldsSeq(text) {
		v, err := strconv.ParseFloat(field, 64)
		if err != nil {
			return nil, err
		}
		numbers = append(numbers, v)
	}
	if numbers == nil {
		return nil, errors.New("the peer gave no numbers")
	}
	return numbers, nil
}
