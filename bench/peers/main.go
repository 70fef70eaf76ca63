// Command peers times ringsolve beside scikit-learn, glmnet, liblinear, gonum and bare NATS, on data
// that it generates, and prints Markdown tables. docs/performance.md explains the method.
//
//	go run ./bench/peers [-quick] [-sections dense,sparse,kernels,lap,growth,link,cox,formula]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"slices"
	"strings"
)

// section measures one topic. It writes its own table, and notes its targets.
type section struct {
	name string
	run  func(*bench, context.Context) error
}

var sections = []section{
	{"dense", (*bench).dense}, {"sparse", (*bench).sparse}, {"kernels", (*bench).kernels},
	{"lap", (*bench).lap}, {"growth", (*bench).growth}, {"sites", (*bench).sites}, {"link", (*bench).link},
	{"paths", (*bench).paths}, {"path-growth", (*bench).pathGrowth},
	{"pursuit", (*bench).pursuit},
	{"cox", (*bench).cox}, {"formula", (*bench).formula}, {"formats", (*bench).formats},
}

// bench is one run of the command.
type bench struct {
	quick bool
	// folder holds the generated data and the built commands.
	folder string
	heart  string
	python string
	out    io.Writer
	// tables waits for the table of targets, which has a row for each one measured and is printed first.
	tables  strings.Builder
	targets [][]string
	built   bool
}

func main() {
	log.SetFlags(0)
	if os.Getenv(launcherVariable) != "" {
		runAndReport(os.Args[1:])
		return
	}
	var names []string
	for _, s := range sections {
		names = append(names, s.name)
	}
	b := &bench{out: os.Stdout}
	chosen := flag.String("sections", strings.Join(names, ","), "what to measure")
	flag.BoolVar(&b.quick, "quick", false, "use a twentieth of the rows and one repeat, to try the command; the targets do not apply")
	flag.StringVar(&b.folder, "keep", "", "leave the data, problem files and commands in this `folder`")
	flag.StringVar(&b.heart, "heart", "../shared/data/heart-disease", "the `folder` of UCI's processed heart files; generated rows stand in without it")
	flag.StringVar(&b.python, "python", "/usr/bin/python3", "the `interpreter` that has scikit-learn and pandas")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := b.run(ctx, append(strings.Split(*chosen, ","), flag.Args()...))
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

func (b *bench) run(ctx context.Context, names []string) (err error) {
	var chosen []section
	for _, name := range names {
		i := slices.IndexFunc(sections, func(s section) bool { return s.name == name })
		if i < 0 {
			return fmt.Errorf("there is no section %q; -help lists them", name)
		}
		chosen = append(chosen, sections[i])
	}
	if b.folder == "" {
		if b.folder, err = os.MkdirTemp("", "ringsolve-peers-"); err != nil {
			return err
		}
		defer func() { _ = os.RemoveAll(b.folder) }()
	}
	fmt.Fprintln(b.out, describeMachine())
	var failures []error
	for _, s := range chosen {
		log.Printf("measuring %s", s.name)
		if err := s.run(b, ctx); err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", s.name, err))
		}
		if ctx.Err() != nil {
			break
		}
	}
	fmt.Fprint(b.out, markdownTable("Targets", []string{"work", "measured", "target", "met"}, b.targets), &b.tables)
	return errors.Join(failures...)
}

// scaled shrinks a size in quick mode.
func (b *bench) scaled(size int) int {
	if b.quick {
		return max(1, size/20)
	}
	return size
}
