//go:build !nghttp3

package peer

import (
	"testing"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
	"github.com/qpacklab/qpacklab/internal/testkit/peer/nghttp3"
)

func TestNghttp3(t *testing.T) { fixture.Missing(t, nghttp3.Needed) }
