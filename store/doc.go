// Package store keeps the directory's data: snapshots to read, change sets to
// write.
//
// A [Snapshot] is immutable and lives in memory, so readers take no lock and
// never see half of a change. bbolt makes each [ChangeSet] durable before its
// snapshot is published. What can be derived (effective membership in both
// directions, indexes) is not stored, and is rebuilt when the store is opened.
//
// The store holds facts and keeps them consistent. It decides no access.
package store
