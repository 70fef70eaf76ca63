// Package version tells which build of ringsolve is running.
package version

import "runtime/debug"

// release is set by the linker in release archives.
var release string

// String returns the release, else the module's version as the Go tool recorded it, else "devel".
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
