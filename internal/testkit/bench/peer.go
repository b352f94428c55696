//go:build nghttp3

package main

import "github.com/qpacklab/qpacklab/internal/testkit/peer/nghttp3"

func describePeer() string { return "The C peer is libnghttp3 " + nghttp3.Version() + "." }

func recordPeer(w workload, l link) (recording, error) {
	e, err := nghttp3.NewEncoder(l.Settings)
	if err != nil {
		return recording{}, err
	}
	defer e.Close()
	return record(w, l, e)
}

// peerPasses returns libnghttp3's passes over a recording, and what frees them.
func peerPasses(r recording) (encode, decode pass, free func()) {
	replay := &nghttp3.Replay{Settings: r.settings}
	for _, x := range r.exchanges {
		replay.Add(x.fields, x.instructions, x.section, x.feedback)
	}
	return replay.Encode, replay.Decode, replay.Close
}
