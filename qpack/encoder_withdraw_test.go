package qpack_test

import (
	"testing"

	"github.com/qpacklab/qpacklab/qpack"
)

func TestWithdrawSectionLeavesTheEarlierOnesOfItsStream(t *testing.T) {
	encoder, _ := qpack.NewEncoder(qpack.EncoderConfig{Settings: qpack.Settings{MaxCapacity: 256, MaxBlocked: 1}, Strategy: qpack.StrategySinglePass})
	encoder.AppendSection(nil, 4, []qpack.Field{{Name: "header", Value: "1"}})
	encoder.AppendSection(nil, 4, []qpack.Field{{Name: "trailer", Value: "2"}})
	encoder.WithdrawSection(4)
	if err := encoder.ReadDecoderStream([]byte{0x01}); err != nil || encoder.StreamsAtRisk() != 0 {
		t.Errorf("with the first insert received, %d streams are at risk: %v", encoder.StreamsAtRisk(), err)
	}
	if err := encoder.ReadDecoderStream([]byte{0x01}); err != nil || encoder.SetCapacity(0) == nil {
		t.Errorf("the first section no longer holds its entry: %v", err)
	}
	if err := encoder.ReadDecoderStream([]byte{0x84}); err != nil || encoder.SetCapacity(0) != nil {
		t.Errorf("the withdrawn section still holds its entry: %v", err)
	}
}
