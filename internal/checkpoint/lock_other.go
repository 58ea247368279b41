//go:build !(darwin || dragonfly || freebsd || linux || netbsd || openbsd || windows)

package checkpoint

import "os"

// lockedElsewhere cannot tell on this system.
func lockedElsewhere(*os.File) bool { return false }
