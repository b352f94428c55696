// The race detector makes sync.Pool drop buffers at random.
//go:build !race

package main

import (
	"errors"
	"testing"
)

func TestAStaticRoundTripAllocatesLessThanQuicGo(t *testing.T) {
	w := smallRequests()
	for _, r := range roundTrips(w) {
		ours, ourErr := r.ours.allocation(len(w.lists))
		peer, peerErr := r.peer.allocation(len(w.lists))
		if err := errors.Join(ourErr, peerErr); err != nil || ours.bytes >= peer.bytes || ours.objects > 1.5 {
			t.Errorf("%s: %+v, where quic-go/qpack takes %+v: %v", r.ours.name, ours, peer, err)
		}
	}
}
