// Package directory is what one caller may see and change. Front ends hold a [View]
// and never the store. This package only hands on: the work is done by those under
// internal, and every access decision is taken by internal/policy.
package directory
