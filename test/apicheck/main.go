// Apicheck fails if a program written against a module's last release might no
// longer compile.
//
//	apicheck MODULE-FOLDER FILE      compare the module with the release in FILE
//	apicheck -w MODULE-FOLDER FILE   record the module in FILE
//
// The verdict is that of golang.org/x/exp/apidiff. Its own command does not serve,
// since it calls a type changed once it is an alias of one in an internal package.
// This is a module of its own to keep these tools out of groupsd's requirements.
package main

import (
	"flag"
	"fmt"
	"os"
	"strings"
)

func main() {
	write := flag.Bool("w", false, "record the module instead of comparing it")
	flag.Parse()
	if flag.NArg() != 2 {
		fmt.Fprintln(os.Stderr, "usage: apicheck [-w] MODULE-FOLDER FILE")
		os.Exit(2)
	}
	run := check
	if *write {
		run = record
	}
	if err := run(flag.Arg(0), flag.Arg(1)); err != nil {
		fmt.Fprintln(os.Stderr, "apicheck:", err)
		os.Exit(1)
	}
}

func check(folder, file string) error {
	released, err := readAPI(file)
	if err != nil {
		return err
	}
	current, err := loadAPI(folder)
	if err != nil {
		return err
	}
	if found := breaks(released, current); len(found) > 0 {
		return fmt.Errorf("these changes break programs written against the release:\n  %s", strings.Join(found, "\n  "))
	}
	return nil
}

func record(folder, file string) error {
	current, err := loadAPI(folder)
	if err != nil {
		return err
	}
	return current.write(file)
}
