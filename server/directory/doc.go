// Package directory decides what one caller may see and change. Every access
// rule lives here: front ends hold a [View] and never the store.
package directory
