//go:build unix

package main

import (
	"bufio"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

//go:embed peers/jax_peer.py
var jaxProgram string

// A peer is another program that computes the gradients. For each line "NAME CALLS"
// of its input, it evaluates the model NAME so many times, with the data and at the
// point "at" in NAME.json. It answers with one line: the seconds of processor time
// that this took, and then the gradient.
type peer struct {
	title   string
	command *exec.Cmd
	in      io.WriteCloser
	out     *bufio.Reader
}

func startPeer(title, dir, program string, args ...string) (*peer, error) {
	program, err := exec.LookPath(program)
	if err == nil {
		program, err = filepath.Abs(program)
	}
	if err != nil {
		return nil, err
	}
	command := exec.CommandContext(context.Background(), program, args...)
	command.Dir, command.Stderr = dir, os.Stderr
	in, inErr := command.StdinPipe()
	out, outErr := command.StdoutPipe()
	if err := errors.Join(inErr, outErr); err != nil {
		return nil, err
	}
	return &peer{title, command, in, bufio.NewReader(out)}, command.Start()
}

func (p *peer) run(name string, calls int) (seconds float64, grad []float64, err error) {
	if _, err := fmt.Fprintln(p.in, name, calls); err != nil {
		return 0, nil, fmt.Errorf("%s: %w", p.title, err)
	}
	line, err := p.out.ReadString('\n')
	if err != nil {
		return 0, nil, fmt.Errorf("%s: %w", p.title, err)
	}
	var numbers []float64
	for _, field := range strings.Fields(line) {
		x, err := strconv.ParseFloat(field, 64)
		if err != nil {
			return 0, nil, fmt.Errorf("%s: %w", p.title, err)
		}
		numbers = append(numbers, x)
	}
	if len(numbers) == 0 {
		return 0, nil, fmt.Errorf("%s gave an empty answer", p.title)
	}
	return numbers[0], numbers[1:], nil
}

func (p *peer) stop() error { return errors.Join(p.in.Close(), p.command.Wait()) }
