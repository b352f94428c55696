package fetch

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"time"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/live/http3"
	"github.com/qpacklab/qpacklab/internal/read/connections"
)

const (
	// lingering is how long a connection stays open for the last acknowledgments.
	lingering = 300 * time.Millisecond
	// maxFruitless is how many connections in a row may refuse their first request.
	maxFruitless = 2
)

// A visit makes all the requests to one origin, one at a time.
type visit struct {
	Options
	urls      []*url.URL
	recording *connections.Recording

	answered int // requests so far
	recorded int // bytes, on the earlier connections
}

// A retryable is the failure of a request that may be made again on a new connection.
type retryable struct{ error }

// run goes on until a request fails.
func (v *visit) run(ctx context.Context) error {
	for fruitless := 0; ; {
		conn, err := v.connect(ctx, v.urls[0])
		if err != nil {
			return err
		}
		before := v.answered
		err = v.requestRest(ctx, conn)
		if fruitless++; v.answered > before {
			fruitless = 0
		}
		cause, again := errors.AsType[retryable](err)
		again = again && fruitless < maxFruitless
		v.close(conn, err != nil && !again)
		recorded := conn.Recorder.Connection()
		recorded.Name = explain.Printable(v.urls[0].Host)
		if again {
			recorded.Notes = append(recorded.Notes, fmt.Sprintf("Request %d moved to a new connection: %s.", v.answered+1, cause))
		}
		if v.recording.Connections = append(v.recording.Connections, recorded); !again {
			return err
		}
	}
}

// requestRest makes the requests that are not yet answered, until one fails.
func (v *visit) requestRest(ctx context.Context, conn *http3.Conn) error {
	for first := v.answered; v.answered/len(v.urls) < v.Repeat; v.answered++ {
		u := v.urls[v.answered%len(v.urls)]
		if err := v.request(ctx, conn, u, v.answered > first); err != nil {
			return fmt.Errorf("%s: %w", u.Redacted(), err)
		}
		if v.recorded+conn.Recorder.Size() > recordingLimit {
			return fmt.Errorf("%s: the recording is past its limit of %d MiB", origin(u), recordingLimit>>20)
		}
	}
	return nil
}

// close lingers until every section is acknowledged. After a failure it takes all the time that it may, since a
// Stream Cancellation is recorded before it is sent, and nothing tells when it has arrived.
func (v *visit) close(conn *http3.Conn, failed bool) {
	for start := time.Now(); (failed || !conn.Recorder.Settled()) && !conn.Closed() && time.Since(start) < lingering; {
		time.Sleep(time.Millisecond)
	}
	conn.Close()
	v.recorded += conn.Recorder.Size()
}

// idempotent lists the methods that are safe to repeat when it is unknown whether they took effect (RFC 9110, 9.2.2).
var idempotent = []string{"GET", "HEAD", "OPTIONS", "TRACE", "PUT", "DELETE"}

// request makes one request. reused says whether the connection has answered an earlier one.
func (o Options) request(ctx context.Context, conn *http3.Conn, u *url.URL, reused bool) error {
	timed, cancel := context.WithTimeout(ctx, o.Timeout)
	defer cancel()
	// At the timeout the connection is closed, not the stream cancelled, so a blocked section is shown as that.
	defer context.AfterFunc(timed, conn.Close)()
	fields := o.fields(u)
	response, err := conn.Request(fields, &limitedDiscard{})
	switch {
	case err == nil:
		return nil
	case errors.Is(err, errLongContent):
		conn.Recorder.Note(fmt.Sprintf("The response to %s was cancelled after %d MiB.", explain.Clip(u.Redacted(), 120), maxContent>>20))
		return nil
	case ctx.Err() != nil:
		return errors.New("interrupted")
	case timed.Err() != nil:
		return fmt.Errorf("the response was not complete after %s (see --timeout)", o.Timeout)
	case !conn.Closed() && !http3.EndsConnection(err):
		if http3.Refused(err) && response == nil {
			return retryable{http3.DescribeReset(err)}
		}
		return http3.DescribeReset(err)
	}
	end := conn.Ending()
	switch retired := end.ByPeer && end.Clean() && response == nil; {
	case retired && http3.Refused(err):
		return retryable{http3.DescribeReset(err)}
	case retired && reused && slices.Contains(idempotent, http3.Value(fields, ":method")):
		// QUIC discards what has not been read when a connection closes, so a GOAWAY just before may never be seen.
		return retryable{errors.New("the server closed this one without an error")}
	}
	return errors.New(end.Sentence)
}

var errLongContent = errors.New("the content is past the limit")

// A limitedDiscard discards up to maxContent bytes, and then fails.
type limitedDiscard struct{ written int }

func (d *limitedDiscard) Write(p []byte) (int, error) {
	if d.written += len(p); d.written > maxContent {
		return 0, errLongContent
	}
	return len(p), nil
}
