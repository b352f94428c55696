//go:build !js

package http3

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/quic-go/quic-go"

	"github.com/qpacklab/qpacklab/internal/live/record"
	"github.com/qpacklab/qpacklab/internal/testkit/peer/scripted"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/endpoint"
)

var errGivenUp = errors.New("given up on purpose")

type refusingWriter struct{}

func (refusingWriter) Write([]byte) (int, error) { return 0, errGivenUp }

// echo answers with the request's own fields. The request says whether and when to reset the stream instead.
func echo(x *Exchange) error {
	fate := Value(x.Fields, "x-fate")
	if fate == "no section" {
		return errGivenUp
	}
	if err := x.WriteHeaders(append(slices.Clone(ok), x.Fields[4:]...)); err != nil {
		return err
	}
	if fate == "no content" {
		time.Sleep(time.Duration(x.Stream()%5) * time.Millisecond)
		return errGivenUp
	}
	return x.Finish(make([]byte, 3000))
}

// playBothEnds has 20 goroutines make 3 requests each, and returns how many were answered.
// synctest fails it if a goroutine is left.
func playBothEnds(t *testing.T, seed uint64, network scripted.Network, fates []string) int64 {
	config := endpoint.Config{Strategy: []qpack.Strategy{qpack.StrategySinglePass, qpack.StrategyDefault}[seed%2]}
	clientQUIC, serverQUIC := network.Connect(t)
	client, server := startOn(t, clientQUIC, record.Client, config), startOn(t, serverQUIC, record.Server, config)
	go server.Serve(echo, 10*patience, func(sentence string) { t.Error(sentence) })
	defer time.AfterFunc(20*patience, client.Close).Stop()
	var answered atomic.Int64
	var clients sync.WaitGroup
	for i := range uint64(20) {
		clients.Go(func() {
			random := rand.New(rand.NewPCG(seed, i))
			for round := range 3 {
				fate, body := fates[random.IntN(len(fates))], io.Discard
				if fate == "not read" {
					body = refusingWriter{}
				}
				fields := request("GET", "x-fate: "+fate, "x-long: "+strings.Repeat(fmt.Sprint(round, random.IntN(4)), 100))
				if response, err := client.Request(fields, body); err == nil && slices.Equal(response[1:], fields[4:]) {
					answered.Add(1)
				} else if fate == "whole" || client.Closed() {
					t.Errorf("got %.60v, %v", response, err)
				}
			}
		})
	}
	clients.Wait()
	time.Sleep(patience)
	for _, c := range []*Conn{client, server} {
		released := c.QPACK.WithEncoder(func(e *qpack.Encoder) error { return e.SetCapacity(0) })
		if err := errors.Join(released, checkRecording(c)); err != nil {
			t.Errorf("at the end: %v", err)
		}
	}
	if client.Close(); !client.Ending().Clean() || !server.Ending().Clean() {
		t.Errorf("%s %s", client.Ending().Sentence, server.Ending().Sentence)
	}
	return answered.Load()
}

func TestAConnectionWindowOf2000BytesStallsNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		small := scripted.Windows(1<<20, 2000)
		if answered := playBothEnds(t, 0, scripted.Network{Client: small, Server: small}, []string{"whole"}); answered != 60 {
			t.Errorf("%d requests were answered", answered)
		}
	})
}

func TestBothEndsAndTheirRecordingsSurviveRandomWindowsDelaysAndResets(t *testing.T) {
	for seed := range uint64(12) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				random := rand.New(rand.NewPCG(seed, 0))
				windows := func() *quic.Config { return scripted.Windows(200<<random.IntN(8), 1000<<random.IntN(7)) }
				network := scripted.Network{Client: windows(), Server: windows(), Delay: func() time.Duration {
					return time.Duration(2+random.IntN(20)) * time.Millisecond
				}}
				answered := playBothEnds(t, seed, network, []string{"whole", "whole", "whole", "no section", "no content", "not read"})
				if answered < 10 || answered > 50 {
					t.Errorf("%d requests of 60 were answered, where about half should be", answered)
				}
			})
		})
	}
}
