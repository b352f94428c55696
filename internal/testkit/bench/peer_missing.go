//go:build !nghttp3

package main

func describePeer() string {
	return "libnghttp3 is left out: install a C compiler and libnghttp3-dev, then run make bench."
}

func recordPeer(workload, link) (recording, error) { return recording{}, nil }

func peerPasses(recording) (encode, decode pass, free func()) { return nil, nil, func() {} }
