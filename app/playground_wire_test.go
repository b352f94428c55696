package app_test

import (
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/internal/ui"
)

func TestPlaygroundChunksCanBeHeldDelayedAndLost(t *testing.T) {
	v := open(t, "#/playground")
	v.Click("Send a request")
	for _, action := range []string{"Hold this chunk", "Release this chunk", "Delay 50 ms", "Lose"} {
		v.Click("Insert entries 0 to 3")
		v.Sees("caption", "Chunk 1 of the encoder stream")
		v.Click(action)
	}
	v.Wait(4 * time.Second)
	v.Sees("lane closed", "Waits for entry 3")
	v.Click("Chunk 1 of stream 0")
	v.Click("Cancel the stream")
	v.playOut()
	v.Sees("lane", "Cancelled")
	text := v.scenarioText()
	for _, move := range []string{"hold encoder chunk 1\nrelease encoder chunk 1\ndelay encoder chunk 1 by 50ms\nlose encoder chunk 1\nwait ", "cancel stream 0"} {
		if !strings.Contains(text, move) {
			t.Errorf("%q is not in\n%s", move, text)
		}
	}
}

func TestChunksAreCarriedAcrossAndTheirBitsFlipped(t *testing.T) {
	v := open(t, "#/playground")
	v.Click("Send a request")
	v.Send(ui.Dragging, "Chunk 1 of stream 0", ui.Event{Value: string(ui.Moved), X: 0.5})
	v.Wait(10 * time.Second)
	v.Send(ui.Dragging, "Chunk 1 of stream 0", ui.Event{Value: string(ui.Dropped), X: 0.9})
	v.hasMoves(t, "request; deliver stream 0")
	v.Sees("lane closed", "Waits for entry 3")

	v = open(t, "#/playground")
	v.Type("Headers", ":method: GET")
	v.clickAll("Send a request", "Chunk 1 of stream 0", "Flip bits", "Bit 5 of byte 2")
	v.Sees("chunk-bits", ":method: PUT")
}

func TestEveryChunkOfAQueueCanBePicked(t *testing.T) {
	v := playing(t, "hold encoder\n"+strings.Repeat("insert a: 1\nwait 1ms\n", 7))
	v.Click("Chunk 1 of the encoder stream")
	for range 6 {
		v.Click("The chunk behind it")
	}
	v.Sees("caption", "Chunk 7 of the encoder stream")
}

func TestThePlaygroundHasTheNetworkOfPackets(t *testing.T) {
	v := open(t, "#/playground")
	v.Click(networkFold)
	v.Choose("Send in packets", "on")
	v.Choose("Bytes in a packet", "5")
	v.Type("Bandwidth", "3")
	v.Type("Bursts", "20")
	if text := v.scenarioText(); !strings.HasPrefix(text, "version 2") || !strings.Contains(text, "packets 100 bandwidth 100kbit/s burst 20ms") {
		t.Errorf("the scenario is\n%s", text)
	}
}

func TestPlaygroundRerunsOnOtherSettings(t *testing.T) {
	v := open(t, "#/playground/blocked-limit")
	v.clickAll("Last step", chartsFold)
	v.Sees("totals", "Blocked 210 ms")
	v.Choose("Max blocked", "3")
	v.Sees("totals", "Blocked 285 ms")
	v.Choose("Strategy", "Strategy: never-block")
	v.Sees("totals", "Blocked 0 ms")
	v.Click(networkFold)
	for _, latency := range []string{"60", "70"} {
		v.Type("Latency", latency)
	}
	v.Click("Undo")
	if text := v.scenarioText(); !strings.Contains(text, "never-block\nlatency 50ms") {
		t.Errorf("one undo does not take back a drag:\n%s", text)
	}
}
