//go:build !unix

package main

import "io/fs"

func belongsToRoot(fs.FileInfo) bool { return false }
