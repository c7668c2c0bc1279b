// Package replica keeps the stores of several nodes equal through NATS JetStream.
//
// One stream is the log: the message numbered N is change set N, and is
// published only if N-1 is the last. A second stream holds the latest value of
// each subject: the snapshot, leases, and the parts of whatever is too large for
// one message. JetStream provides all of the consensus.
package replica
