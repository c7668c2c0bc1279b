package login_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/directory/internal/campustest"
)

func TestFailedBindsAreSlowedButLockOutNoApplication(t *testing.T) {
	c := campustest.New(t, func(config *directory.Config) { config.FreeBindFailures, config.BindDelayMillis = 1, 3_600_000 })
	c.Staff("ann")
	secret, err := c.As("").AddApp(t.Context(), "web")
	c.Must(err)
	// A try that would have to wait past its deadline is refused at once.
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Minute)
	defer cancel()
	try := func(name, password string) directory.Code {
		_, err := c.Authenticate(ctx, c.DN(name), password)
		return campustest.CodeOf(err)
	}
	for _, name := range []string{"ann", "nobody"} {
		campustest.Expect(t, "two guesses at "+name, fmt.Sprint(try(name, "a"), try(name, "b")), "49 51")
	}
	campustest.Expect(t, "guesses, then the secret", fmt.Sprint(try("app:web", "a"), try("app:web", "b"), try("app:web", ""), try("app:web", secret)), "49 49 53 0")
}
