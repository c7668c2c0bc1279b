package test

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/groupsd/groupsd/internal/need"
)

const axeCore = "axe-core@4.14.1"

// axeSource has npm fetch the accessibility checker, or take it from its cache.
func axeSource(t *testing.T) string {
	folder := t.TempDir()
	install := exec.CommandContext(t.Context(), need.Program(t, "npm", "npm"), "install", "--prefix", folder,
		"--prefer-offline", "--ignore-scripts", "--no-audit", "--no-fund", "--no-update-notifier", axeCore)
	if out, err := install.CombinedOutput(); err != nil {
		need.Skip(t, "npm cannot install "+axeCore+": "+string(out))
	}
	source, err := os.ReadFile(filepath.Join(folder, "node_modules", "axe-core", "axe.min.js"))
	if err != nil {
		t.Fatal(err)
	}
	return string(source)
}

// violations runs every rule that axe-core has on by default.
func (b *browser) violations() []string {
	b.t.Helper()
	if !ask(b, chromedp.Evaluate[bool]("'axe' in window")) {
		ask(b, chromedp.Evaluate[bool](b.axe+";true"))
	}
	const run = `axe.run({preload: false, resultTypes: ["violations"]}).then(r => r.violations.flatMap(v => v.nodes.map(n => v.id + ": " + n.html + "\n" + n.failureSummary)))`
	return ask(b, chromedp.Evaluate[[]string](run, chromedp.EvalAwaitPromise))
}
