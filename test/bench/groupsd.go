package main

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/groupsd/groupsd/internal/campus"
	"github.com/groupsd/groupsd/schema"
)

const (
	domain    = "example.edu"
	baseDN    = "dc=example,dc=edu"
	peopleDN  = "ou=people," + baseDN
	groupsDN  = "ou=groups," + baseDN
	urnPrefix = "urn:mace:" + domain + ":groups:"
	readerDN  = "cn=reader,ou=apps," + baseDN
	dumperDN  = "cn=dumper,ou=apps," + baseDN
)

// today is fixed, so that every run has the same campus.
var today = time.Date(2026, time.February, 2, 0, 0, 0, 0, time.UTC)

// site is a groupsd data folder with default settings.
type site struct {
	binary, dir string
	people      int
}

func (s site) command(ctx context.Context, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, s.binary, args...)
	cmd.Env = append(os.Environ(), "GROUPSD_DIR="+s.dir,
		"GROUPSD_LDAPS=127.0.0.1:0", "GROUPSD_HTTPS=127.0.0.1:0", "GROUPSD_METRICS=127.0.0.1:0")
	return cmd
}

func (s site) writeFeeds(changed bool) error {
	return campus.Write(filepath.Join(s.dir, "feeds"), campus.Options{People: s.people, Seed: 1, Today: today, Changed: changed})
}

func (s site) sync(ctx context.Context) (usage, error) {
	_, u, err := runCommand(s.command(ctx, "sync", "--as-of", today.Format(time.DateOnly)))
	return u, err
}

func (s site) firstSync(ctx context.Context) (usage, error) {
	if _, _, err := runCommand(s.command(ctx, "init", "--domain", domain)); err != nil {
		return usage{}, err
	}
	if err := s.writeFeeds(false); err != nil {
		return usage{}, err
	}
	return s.sync(ctx)
}

// nightlySync syncs the next night's feeds into a copy of the folder.
func (s site) nightlySync(ctx context.Context) (usage, error) {
	night := s
	night.dir += "-night"
	defer os.RemoveAll(night.dir)
	if _, _, err := runCommand(exec.CommandContext(ctx, "cp", "-a", s.dir, night.dir)); err != nil {
		return usage{}, err
	}
	if err := night.writeFeeds(true); err != nil {
		return usage{}, err
	}
	// Otherwise the sync's first commit would pay for writing out the copy.
	if _, _, err := runCommand(exec.CommandContext(ctx, "sync", "--file-system", night.dir)); err != nil {
		return usage{}, err
	}
	return night.sync(ctx)
}

// addApp registers an application in these groups, and returns its secret.
func (s site) addApp(ctx context.Context, name string, groups ...schema.GroupID) (string, error) {
	secret, _, err := runCommand(s.command(ctx, "app", "add", name))
	for _, id := range groups {
		if err == nil {
			_, _, err = runCommand(s.command(ctx, "group", "add", string(id), "app:"+name))
		}
	}
	return strings.TrimSpace(secret), err
}

func (s site) serve(ctx context.Context, readerSecret string) (*server, error) {
	address, err := freeAddress(ctx)
	if err != nil {
		return nil, err
	}
	running := &server{address: address, bind: bindRequest(readerDN, readerSecret), suppresses: true}
	return running, running.start(s.command(ctx, "serve", "--ldap", address))
}
