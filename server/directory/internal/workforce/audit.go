package workforce

import (
	"context"
	"fmt"
	"time"

	"github.com/groupsd/groupsd/schema"
	wf "github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/store"
)

// AuditAction is what an audit record tells of. The values are stored.
type AuditAction string

// The actions. The last three are queries that returned or tested secure data.
const (
	AuditGrant   AuditAction = "grant"
	AuditConfirm AuditAction = "confirm"
	AuditRevoke  AuditAction = "revoke"
	AuditDiscard AuditAction = "discard-secure"
	AuditSearch  AuditAction = "search"
	AuditCompare AuditAction = "compare"
	AuditReport  AuditAction = "report"
)

// AuditRecord is one line of the workforce audit trail. It holds no value from a record or a filter.
type AuditRecord struct {
	Time   time.Time   `json:"time"`
	Action AuditAction `json:"action"`
	// Who is a NetID or app:NAME, and is empty for the operator. WhoUUID tells apart two holders of a name.
	Who     string `json:"who,omitempty"`
	WhoUUID string `json:"whoUUID,omitempty"`
	// Command is set if it was done on the server's machine, with --as if Who is set.
	Command bool `json:"command,omitempty"`

	Holder schema.NetID `json:"holder,omitempty"`
	Terms  *GrantTerms  `json:"terms,omitempty"`

	Universe wf.Universe `json:"universe,omitempty"`
	// Rows counts the records in the answer, and SecureRows those that came with a secure value.
	Rows       int    `json:"rows"`
	SecureRows int    `json:"secureRows"`
	Report     string `json:"report,omitempty"`
}

var auditTrail = store.NewArchive[AuditRecord]("workforce-audit")

func (d *draft) audit(r AuditRecord) error {
	r.Time, r.Command = d.Store.Now().UTC(), d.Author().Process != ""
	if d.Me != nil {
		r.Who, r.WhoUUID = d.Me.Member().String(), d.Me.UUID.String()
	}
	return auditTrail.Put(&d.Change, fmt.Sprintf("%016x%08x", d.Snap.Seq(), len(d.Change.Rows)), r)
}

// record audits a query's use of secure data. If it fails, the query must not be answered.
func (in *inquiry) record(ctx context.Context, action AuditAction, report string) error {
	var lines []AuditRecord
	for _, r := range in.reaches {
		// A filter on a secure column tells of its values without returning them.
		if r.probes || r.secureRows > 0 {
			lines = append(lines, AuditRecord{Action: action, Universe: r.universe.name, Rows: r.rows, SecureRows: r.secureRows, Report: report})
		}
	}
	if lines == nil {
		return nil
	}
	_, err := in.update(ctx, func(d *draft) error {
		g, err := d.needGrant()
		if err != nil {
			return err
		}
		if !g.Granted.Equal(in.grant.Granted) {
			return refusal.New(refusal.Busy, "your grant changed while the query ran; try again")
		}
		for _, line := range lines {
			if err := d.audit(line); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil && ctx.Err() == nil && refusal.CodeOf(err) == refusal.Unavailable {
		return refusal.Fault("secure data is withheld, since the audit record cannot be written", err)
	}
	return err
}

// Audit returns the workforce audit trail from a time on, oldest first, for a service administrator.
func (v Desk) Audit(since time.Time) ([]AuditRecord, error) {
	if err := v.NeedAdmin("read the workforce audit trail"); err != nil {
		return nil, err
	}
	trail := []AuditRecord{}
	err := auditTrail.Scan(v.Store, "", func(_ string, r AuditRecord) bool {
		if !r.Time.Before(since) {
			trail = append(trail, r)
		}
		return true
	})
	return trail, err
}

// useWait is how long a query waits behind another writer to note its grant's use.
const useWait = 250 * time.Millisecond

// noteUse notes, about once a day, that the caller's grant was used. A failure
// only leaves that to a later query, so reads go on when writes cannot.
func (in *inquiry) noteUse(ctx context.Context) {
	now := in.Store.Now().UTC()
	if len(in.reaches) == 0 || now.Sub(in.grant.Used) < 24*time.Hour {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, useWait)
	defer cancel()
	_, _ = in.update(ctx, func(d *draft) error {
		g, err := d.needGrant()
		if err != nil {
			return err
		}
		g.Used = now
		return grants.Put(&d.Change, g.key, *g)
	})
}
