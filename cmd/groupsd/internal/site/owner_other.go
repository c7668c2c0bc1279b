//go:build !unix

package site

import "io/fs"

func belongsToRoot(fs.FileInfo) bool { return false }
