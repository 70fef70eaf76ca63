// Command release builds the release archives. Run it from the repository's root:
//
//	go run ./deploy/release -version v1.0.0
package main

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/atomicfile"
)

func main() {
	version := flag.String("version", "devel", "the release's name, which --version prints")
	out := flag.String("out", "dist", "the folder for the archives")
	targets := flag.String("targets", "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64", "the systems to build for")
	flag.Parse()
	log.SetFlags(0)
	if err := release(*version, *out, strings.Split(*targets, ",")); err != nil {
		log.Fatal(err)
	}
}

func release(version, out string, targets []string) error {
	if err := os.MkdirAll(out, 0o755); err != nil {
		return err
	}
	var sums []byte
	for _, target := range targets {
		system, processor, ok := strings.Cut(target, "/")
		if !ok {
			return fmt.Errorf("%q is not a target such as linux/amd64", target)
		}
		files, err := contents(version, system, processor)
		if err != nil {
			return err
		}
		folder, pack, suffix := fmt.Sprintf("ringsolve_%s_%s_%s", version, system, processor), packTar, ".tar.gz"
		if system == "windows" {
			pack, suffix = packZip, ".zip"
		}
		path, sum := filepath.Join(out, folder+suffix), sha256.New()
		if err := atomicfile.Write(path, 0o644, func(w io.Writer) error { return pack(io.MultiWriter(w, sum), folder, files) }); err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sum.Sum(nil), folder+suffix)
		fmt.Println(path)
	}
	return atomicfile.WriteBytes(filepath.Join(out, "SHA256SUMS"), 0o644, sums)
}
