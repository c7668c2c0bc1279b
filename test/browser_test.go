package test

import (
	"context"
	"crypto/sha256"
	"crypto/tls"
	"encoding/base64"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/groupsd/groupsd/internal/need"
	"github.com/groupsd/groupsd/test/internal/harness"
)

// browser is headless Chromium on one site.
type browser struct {
	t    *testing.T
	ctx  context.Context
	root string
	axe  string // the source of axe-core
}

func startBrowser(t *testing.T, site *harness.Site) *browser {
	need.Program(t, "chromium", "chromium")
	conn, err := tls.Dial("tcp", site.HTTPS, site.TLS())
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	key := sha256.Sum256(conn.ConnectionState().PeerCertificates[0].RawSubjectPublicKeyInfo)
	options := []chromedp.ExecAllocatorOption{
		chromedp.ExecPath("chromium"), chromedp.WSURLReadTimeout(harness.Patience),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		// Chromium has no flag for a further authority, so it is given the site's own key.
		chromedp.Flag("ignore-certificate-errors-spki-list", base64.StdEncoding.EncodeToString(key[:])),
		// Whatever the flags below say, it would tell its maker's servers of forms and passwords.
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
	}
	for _, flag := range []string{"headless", "hide-scrollbars", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking", "disable-component-update", "disable-sync"} {
		options = append(options, chromedp.Flag(flag, true))
	}
	ctx, stop := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewContext(ctx)
	t.Cleanup(stop)
	b := &browser{t, ctx, "https://" + site.HTTPS, axeSource(t)}
	if err := chromedp.Do(ctx, chromedp.EmulateViewport(1200, 760)); err != nil {
		t.Fatal(err)
	}
	return b
}

func ask[T any](b *browser, action chromedp.Action[T]) T {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, harness.Patience)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	if err != nil {
		b.t.Fatal(err)
	}
	return result
}

func (b *browser) open(path string) *browser {
	b.t.Helper()
	ask(b, chromedp.Navigate(b.root+path))
	return b
}

// find fails at once where chromedp would wait, since the pages have no script to add anything later.
func (b *browser) find(selector string) chromedp.CSS {
	b.t.Helper()
	if !ask(b, chromedp.Evaluate[bool](fmt.Sprintf("document.querySelector(%q) != null", selector))) {
		b.t.Fatalf("the page has no %s:\n%s", selector, b.text())
	}
	return chromedp.CSS(selector)
}

func (b *browser) fill(name, value string) *browser {
	b.t.Helper()
	ask(b, chromedp.SetValue(b.find("main [name="+name+"]:not(button, [type=hidden])"), value))
	return b
}

// follow does something that loads another page.
func (b *browser) follow(action chromedp.Action[chromedp.Void]) *browser {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, harness.Patience)
	defer cancel()
	if _, err := chromedp.RunResponse(ctx, action); err != nil {
		b.t.Fatalf("%v, with the keyboard on %s", err, ask(b, chromedp.Evaluate[string]("document.activeElement.outerHTML")))
	}
	return b
}

// click uses the keyboard, which every control must allow.
func (b *browser) click(selector string) *browser {
	b.t.Helper()
	return b.enter(selector, "")
}

// enter types into a field, and presses Enter.
func (b *browser) enter(selector, text string) *browser {
	b.t.Helper()
	return b.follow(chromedp.SendKeys(b.find(selector), text+"\r"))
}

func (b *browser) text() string {
	b.t.Helper()
	return ask(b, chromedp.Evaluate[string]("document.body.innerText"))
}

// says checks the page for each text or, after a !, for its absence.
func (b *browser) says(texts ...string) *browser {
	b.t.Helper()
	page := b.text()
	for _, text := range texts {
		if text, absent := strings.CutPrefix(text, "!"); strings.Contains(page, text) == absent {
			b.t.Fatalf("want %q absent: %t, in:\n%s", text, absent, page)
		}
	}
	return b
}

// fits checks that the page needs no sideways scrolling and passes axe-core, on a phone in
// the dark and on a desktop in the light. With $GROUPSD_TEST_SCREENSHOTS it checks the
// other two pairs too, and saves pictures of all four there.
func (b *browser) fits(name string) *browser {
	b.t.Helper()
	folder := os.Getenv("GROUPSD_TEST_SCREENSHOTS")
	for _, screen := range []struct {
		width  int64
		scheme string
		always bool
	}{{375, "dark", true}, {375, "light", false}, {1200, "dark", false}, {1200, "light", true}} {
		if !screen.always && folder == "" {
			continue
		}
		name := fmt.Sprintf("%s-%d-%s", name, screen.width, screen.scheme)
		ask(b, chromedp.EmulateViewport(screen.width, 760))
		b.prefer(screen.scheme)
		if needed := ask(b, chromedp.Evaluate[int64]("document.documentElement.scrollWidth")); needed > screen.width {
			b.t.Errorf("%s needs %d pixels", name, needed)
		}
		for _, violation := range b.violations() {
			b.t.Errorf("%s: %s", name, violation)
		}
		if folder != "" {
			harness.WriteFile(b.t, filepath.Join(folder, name+".png"), string(ask(b, chromedp.FullScreenshot(100))))
		}
	}
	return b
}

func (b *browser) prefer(scheme string) {
	ask(b, chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}})
		return err
	}))
}
