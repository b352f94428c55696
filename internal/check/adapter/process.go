package adapter

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"time"

	"github.com/qpacklab/qpacklab/internal/explain"
)

const (
	// maxOutput is how much an adapter may write for one request, in bytes, and maxLogLines how many lines.
	maxOutput   = 16 << 20
	maxLogLines = 10_000
	// closingTime is how long an adapter gets to end once its input has.
	closingTime = time.Second
	// searchedAnswers is how many answers of a process are searched for unknown members. A failure is played again in
	// a new process, so the first are enough.
	searchedAnswers = 50
)

// A Program runs an adapter's command, and runs it again whenever a request finds it ended.
type Program struct {
	ctx     context.Context
	command []string
	timeout time.Duration
	hung    bool // whether it has ever hung

	running *process // or nil
	notes   Notes
}

// A process is one run of the command.
type process struct {
	command *exec.Cmd
	stdin   io.WriteCloser
	stdout  *os.File
	lines   *bufio.Scanner
	stderr  lastBytes     // to be read only after ended
	ended   chan struct{} // closed once the process and its children are gone
	answers int
}

// New returns a Program that has timeout for each answer, and twice that for a process's first. No shell reads the
// command. Its processes end with ctx at the latest.
func New(ctx context.Context, command []string, timeout time.Duration) *Program {
	return &Program{ctx: ctx, command: command, timeout: timeout}
}

func (p *Program) start() (*process, error) {
	command := exec.CommandContext(p.ctx, p.command[0], p.command[1:]...)
	r := &process{command: command, ended: make(chan struct{})}
	// Unlike StdoutPipe, this pipe can still be read after the process has ended.
	stdout, theirs, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer theirs.Close()
	command.Stdout, command.Stderr, command.WaitDelay = theirs, &r.stderr, closingTime/4
	isolate(command)
	command.Cancel = func() error { return kill(command.Process) }
	if r.stdin, err = command.StdinPipe(); err == nil {
		err = command.Start()
	}
	if err != nil {
		_ = stdout.Close()
		return nil, err
	}
	r.stdout, r.lines = stdout, bufio.NewScanner(stdout)
	r.lines.Buffer(make([]byte, 64<<10), maxOutput)
	go func() {
		_ = command.Wait()        // ProcessState has the outcome.
		_ = kill(command.Process) // It fails if no child is left.
		close(r.ended)
	}()
	return r, nil
}

// abort ends the process at once, and with it any read of its output.
func (r *process) abort() {
	select {
	case <-r.ended:
	default:
		_ = kill(r.command.Process) // It may have ended just now.
	}
	_ = r.stdout.Close()
}

// patience is how long the next answer may take. An adapter that has hung once gets less, so that the run stays short.
func (p *Program) patience() time.Duration {
	switch {
	case p.running.answers == 0:
		return 2 * p.timeout
	case p.hung:
		return p.timeout / 5
	}
	return p.timeout
}

// Ask sends a request and waits for its answer. The error is a [*Trouble], or that of the context.
func (p *Program) Ask(request Request) (Answer, error) {
	line, err := request.MarshalJSON()
	if err != nil {
		return Answer{}, err
	}
	if p.running == nil {
		if p.running, err = p.start(); err != nil {
			return Answer{}, cmp.Or[error](p.ctx.Err(), p.unstartable(err))
		}
	}
	answer, trouble := p.exchange(request.Op, line)
	if trouble == nil {
		p.running.answers++
		return answer, nil
	}
	p.hung = p.hung || trouble.Kind == Hung
	p.discard()
	return Answer{}, cmp.Or[error](p.ctx.Err(), trouble)
}

// unstartable words a failure to run the command, with the usual remedy.
func (p *Program) unstartable(err error) *Trouble {
	message := "cannot be started: " + explain.Printable(err.Error())
	switch {
	case errors.Is(err, os.ErrPermission), errors.Is(err, syscall.ENOEXEC):
		message += ". If it is a script, name its interpreter first, as in: -- python3 adapter.py"
	case len(p.command) == 1 && strings.Contains(p.command[0], " "):
		message += ". No shell reads the command, so do not quote the program together with its arguments"
	}
	return &Trouble{Unstartable, message}
}

func (p *Program) exchange(op Op, request []byte) (Answer, *Trouble) {
	r, patience := p.running, p.patience()
	// Closing the input first tells a hang from an answer that waits in a buffer, since a program flushes as it ends.
	closing := time.AfterFunc(patience, func() { _ = r.stdin.Close() })
	defer time.AfterFunc(patience+min(patience, closingTime), r.abort).Stop()
	_, _ = r.stdin.Write(append(request, '\n')) // If this fails, the read shows why.
	line, logLine, flooded := r.nextAnswer()
	late := !closing.Stop()
	p.notes.LogLine = cmp.Or(p.notes.LogLine, logLine)

	asked := explain.Clip(string(request), 120)
	switch {
	case flooded:
		return Answer{}, &Trouble{Flooded, fmt.Sprintf(
			"floods its standard output: it wrote more than 16 MiB or %s lines, and no answer, after %s",
			explain.Grouped(maxLogLines), asked)}
	case line == nil && logLine != "" && (late || r.answers == 0):
		return Answer{}, &Trouble{Garbled, fmt.Sprintf(
			"wrote `%s` and no line with a JSON object, in answer to %s. Logs belong on standard error", logLine, asked)}
	case line == nil && late:
		within := patience.String()
		if patience < p.timeout {
			within += " (a fifth of --timeout, since it has hung before)"
		}
		return Answer{}, &Trouble{Hung, "gave no answer within " + within +
			": it hangs, or does not flush its output. Each request needs a line, if only {}"}
	case line == nil:
		return Answer{}, &Trouble{Crashed, r.ending()}
	case late:
		return Answer{}, &Trouble{Unflushed,
			fmt.Sprintf("answered only when its input was closed, after %s. End each answer "+
				"with a newline and flush standard output, or raise --timeout if it is only slow", patience)}
	case op != Start && bytes.Equal(line, request):
		return Answer{}, &Trouble{Garbled, "repeats the request instead of answering it: " + asked}
	}
	answer, err := parseAnswer(line)
	if err != nil {
		return Answer{}, &Trouble{Garbled,
			fmt.Sprintf("answered %s with `%s`, but %s", asked, explain.Clip(string(line), 160), err)}
	}
	if r.answers < searchedAnswers && p.notes.UnknownMember == "" {
		p.notes.UnknownMember = explain.Clip(unknownMember(line, members), 40)
	}
	return answer, nil
}

// nextAnswer returns the next line that starts as a JSON object does, or nil if the output ends first. It also
// returns the first line that it passed over, made printable.
func (r *process) nextAnswer() (line []byte, logLine string, flooded bool) {
	for size, lines := 0, 0; r.lines.Scan(); lines++ {
		if size += len(r.lines.Bytes()); size > maxOutput || lines > maxLogLines {
			return nil, logLine, true
		}
		line = bytes.TrimSpace(bytes.TrimPrefix(r.lines.Bytes(), []byte("\ufeff")))
		if bytes.HasPrefix(line, []byte("{")) && r.lines.Err() == nil {
			return line, logLine, false
		}
		if logLine == "" {
			logLine = explain.Clip(string(line), 120)
		}
	}
	return nil, logLine, errors.Is(r.lines.Err(), bufio.ErrTooLong)
}

// ending says how a process whose output has ended came to its end.
func (r *process) ending() string {
	select {
	case <-r.ended:
		return "ended without an answer (" + r.command.ProcessState.String() + ")"
	case <-time.After(closingTime):
		return "closed its standard output without an answer"
	}
}

// discard ends the process, and keeps its standard error.
func (p *Program) discard() {
	p.running.abort()
	<-p.running.ended
	p.notes.Stderr, p.running = string(p.running.stderr), nil
}

// Stop closes the adapter's input, and ends it if it does not end by itself. It returns the notes since the last call.
// The error is a [*Trouble] if answers were left over: those that were read may then belong to other requests.
func (p *Program) Stop() (notes Notes, err error) {
	if r := p.running; r != nil {
		_ = r.stdin.Close()
		watchdog := time.AfterFunc(closingTime, r.abort)
		if line, _, _ := r.nextAnswer(); line != nil {
			err = &Trouble{OutOfStep, fmt.Sprintf("wrote more JSON lines than it got requests: `%s` was left over. "+
				"Write exactly one line for each request, and logs to standard error", explain.Clip(string(line), 120))}
		} else {
			<-r.ended
		}
		watchdog.Stop()
		p.discard()
	}
	notes, p.notes = p.notes, Notes{}
	return notes, err
}
