// Command qpacklab serves QPACK Lab, decodes, encodes and simulates QPACK in the
// terminal, watches it on real connections, and checks other codecs.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"
	"unicode"

	"github.com/alecthomas/kong"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/unpack"
)

// The exit statuses.
const (
	exitOK         = 0
	exitInvalid    = 1 // the bytes break QPACK
	exitUsage      = 2 // wrong usage, or input that cannot be read
	exitUnfinished = 3 // blocked or incomplete
)

const description = `Learn and debug QPACK, the header compression of HTTP/3.

Examples:

	qpacklab serve
	echo '00 00 d1 d7 c1' | qpacklab decode
	qpacklab encode requests.qif --max-capacity 4096 -o requests.out
	qpacklab run late-insert.scenario
	qpacklab fetch https://example.com/
	qpacklab live
	qpacklab check decoder -- ./my-adapter`

// release is the version that make build and make dist give the linker.
var release string

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		return cmp.Or(release, info.Main.Version, "(devel)")
	}
	return release
}

// commands is the command line. Each command lives in the file of its name.
type commands struct {
	Version kong.VersionFlag `help:"Print the version."`

	Serve  serveCommand  `cmd:"" help:"Serve the app."`
	Export exportCommand `cmd:"" help:"Write the app as a static site."`
	Decode decodeCommand `cmd:"" help:"Explain QPACK bytes, instruction by instruction."`
	Encode encodeCommand `cmd:"" help:"Encode header lists as an Offline Interop file."`
	Run    runCommand    `cmd:"" help:"Run a scenario: a real encoder and decoder over a simulated network."`
	Fetch  fetchCommand  `cmd:"" help:"Request URLs over HTTP/3, and explain how they were compressed."`
	Live   liveCommand   `cmd:"" help:"Serve a demo shop over HTTP/3, and watch your browser's QPACK as it happens."`
	Check  checkCommand  `cmd:"" help:"Check your own decoder or encoder against RFC 9204."`
}

// A terminal is where a command reads and writes.
type terminal struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	colour         bool
}

// exitStatus is an outcome that has already been reported.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

func main() {
	os.Exit(run(context.Background(), os.Args[1:], &terminal{os.Stdin, os.Stdout, os.Stderr, wantsColour(os.Stdout)}))
}

// wantsColour honours pipes and https://no-color.org.
func wantsColour(out *os.File) bool {
	if runtime.GOOS == "windows" && os.Getenv("WT_SESSION") == "" && os.Getenv("TERM") == "" {
		return false // The old console would print the codes.
	}
	info, err := out.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0 && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
}

// hangUp is SIGHUP, which syscall does not name for js/wasm.
const hangUp = syscall.Signal(1)

// untilInterrupted returns a context that ends on Ctrl-C or SIGTERM.
func untilInterrupted(ctx context.Context) (context.Context, context.CancelFunc) {
	return signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
}

func run(ctx context.Context, args []string, term *terminal) int {
	helped := false // kong asks to exit only after --help and --version
	parser := kong.Must(&commands{},
		kong.Name("qpacklab"),
		kong.Description(description),
		kong.Vars{"version": "qpacklab " + version()},
		kong.Writers(term.stdout, term.stderr),
		kong.Exit(func(int) { helped = true }),
		kong.BindTo(ctx, (*context.Context)(nil)),
	)
	parsed, err := parser.Parse(args)
	if helped {
		return exitOK
	}
	if err != nil {
		err = fmt.Errorf("%w (see qpacklab --help)", err)
	} else {
		err = parsed.Run(term)
	}
	if status, ok := errors.AsType[exitStatus](err); ok {
		return int(status)
	}
	if err != nil {
		term.complain(err.Error())
		return exitUsage
	}
	return exitOK
}

// complain writes to standard error, whose own failure nobody could be told of.
// Messages quote file names and input, which must not act on the terminal.
func (t *terminal) complain(message string) {
	lines := strings.Split(message, "\n")
	for i, line := range lines {
		if strings.ContainsFunc(line, func(c rune) bool { return !unicode.IsPrint(c) || c == unicode.ReplacementChar }) {
			lines[i] = explain.Printable(line)
		}
	}
	_, _ = fmt.Fprintln(t.stderr, "qpacklab:", strings.Join(lines, "\n"))
}

// readFile reads a file, or standard input for "-". It stops one byte past
// limit, so that the reader can refuse it.
func (t *terminal) readFile(name string, limit int64) ([]byte, error) {
	source := t.stdin
	if name != "-" {
		file, err := os.Open(name)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		source = file
	}
	return unpack.Read(source, limit+1)
}
