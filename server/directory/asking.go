package directory

import (
	"context"

	"github.com/groupsd/groupsd/internal/unitrequest"
	"github.com/groupsd/groupsd/server/directory/internal/asking"
)

type (
	// Wish is what a caller asks for.
	Wish = asking.Wish
	// UnitRequest asks for a unit's employee groups.
	UnitRequest = unitrequest.Request
	// Request is what one caller sees of a request.
	Request = asking.Request
	// RequestQuery chooses among the requests that the caller made or may hear.
	RequestQuery = asking.Query
	// RequestState tells how a request stands.
	RequestState = asking.State
	// Decision answers a request.
	Decision = asking.Decision
)

// The states that are verdicts.
const (
	Approved = asking.Approved
	Denied   = asking.Denied
	Revoked  = asking.Revoked
)

func (v *View) requestDesk() asking.Desk { return asking.Desk{View: &v.seen} }

// Ask makes a request, and returns its [Request.What].
func (v *View) Ask(ctx context.Context, w Wish) (string, Receipt, error) {
	return v.requestDesk().Ask(ctx, w)
}

// MayAskCustodians reports whether the caller may ask for any unit's groups, or any application's access.
func (v *View) MayAskCustodians() bool { return v.seen.MayAskCustodians() }

// Withdraw takes back the caller's unanswered request.
func (v *View) Withdraw(ctx context.Context, what string) (Receipt, error) {
	return v.requestDesk().Withdraw(ctx, what)
}

// Decide answers a request. An approval takes effect in the same change.
func (v *View) Decide(ctx context.Context, d Decision) (Receipt, error) {
	return v.requestDesk().Decide(ctx, d)
}

// Requests lists those that the caller made or may hear, oldest first.
func (v *View) Requests(q RequestQuery) ([]Request, error) { return v.requestDesk().Requests(q) }

// RequestsToDecide lists the open requests that wait for the caller's answer, oldest
// first. A service administrator gets another's only if there is no one else to answer it.
func (v *View) RequestsToDecide() ([]Request, error) { return v.requestDesk().Awaiting() }
