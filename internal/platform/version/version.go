// Package version names this build of Scute.
package version

import (
	"runtime/debug"
	"sync"
)

// String is the module's version, or "(devel)" for a build that has none.
var String = sync.OnceValue(func() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
})
