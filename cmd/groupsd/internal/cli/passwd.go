package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/groupsd/groupsd/schema"
)

const maxPasswordBytes = 1024

// Passwd is the command "groupsd passwd".
func Passwd(inv *invocation) *cobra.Command {
	return &cobra.Command{
		Use:   "passwd NETID",
		Short: "Set a person's local password",
		Long: `Set a person's local password. On a terminal it is asked for twice; otherwise
it is the first line of standard input.`,
		Example: "  groupsd passwd rlbob\n  groupsd passwd rlbob < password.txt",
		Args:    cobra.ExactArgs(1),
		RunE: inv.onSiteVia(func(ctx context.Context, args []string, run runOnSite) error {
			id, err := schema.ParseNetID(args[0])
			if err != nil {
				return err
			}
			password, err := inv.askPassword(ctx, id)
			if err != nil {
				return err
			}
			return run(strings.NewReader(password), inv.Stdout)
		}, setPassword),
	}
}

func setPassword(s *session, args []string) error {
	id, err := schema.ParseNetID(args[0])
	if err != nil {
		return err
	}
	password, err := io.ReadAll(s.Stdin)
	if err != nil {
		return err
	}
	if len(password) > maxPasswordBytes {
		return fmt.Errorf("a password holds at most %d bytes", maxPasswordBytes)
	}
	if err := s.operator().SetPassword(s.ctx, id, string(password)); err != nil {
		return err
	}
	s.linef("set the password of %s", s.config.Site().DN(id.Member()))
	return nil
}

// askPassword returns when ctx ends even though the read cannot be interrupted.
func (inv *invocation) askPassword(ctx context.Context, id schema.NetID) (string, error) {
	read := func() (string, error) { return firstLine(inv.Stdin) }
	if f, ok := inv.Stdin.(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		fd := int(f.Fd())
		state, err := term.GetState(fd)
		if err != nil {
			return "", err
		}
		defer func() { _ = term.Restore(fd, state) }() // an interrupt would leave echo off
		read = func() (string, error) { return inv.promptTwice(fd, id) }
	}
	var password string
	done := make(chan error, 1)
	go func() {
		var err error
		password, err = read()
		done <- err
	}()
	select {
	case err := <-done:
		return password, err
	case <-ctx.Done():
		return "", ctx.Err()
	}
}

func firstLine(r io.Reader) (string, error) {
	line, err := bufio.NewReader(io.LimitReader(r, 2*maxPasswordBytes)).ReadString('\n')
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return strings.TrimSuffix(strings.TrimSuffix(line, "\n"), "\r"), err
}

func (inv *invocation) promptTwice(fd int, id schema.NetID) (string, error) {
	var answers []string
	for _, prompt := range []string{"New password for " + string(id) + ": ", "Again: "} {
		fmt.Fprint(inv.Stderr, prompt)
		answer, err := term.ReadPassword(fd)
		fmt.Fprintln(inv.Stderr)
		if err != nil {
			return "", err
		}
		answers = append(answers, string(answer))
	}
	if answers[0] != answers[1] {
		return "", errors.New("the two passwords differ; nothing was changed")
	}
	return answers[0], nil
}
