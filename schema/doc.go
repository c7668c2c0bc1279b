// Package schema is the vocabulary of groupsd: names, people, groups, DNs,
// attribute types and filters. It does no I/O and decides no access.
package schema
