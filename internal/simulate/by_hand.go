package simulate

import (
	"errors"
	"fmt"

	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
)

// The first bits of the decoder's instructions (RFC 9204, 4.4), for moves that write them by hand.
const (
	acknowledgmentPattern = 0x80
	cancellationPattern   = 0x40
	incrementPattern      = 0x00
)

// nextOnItsWay returns the chunk that must arrive next on a lane, if it has left its sender.
func (r *run) nextOnItsWay(id scenario.Lane) (*Chunk, error) {
	r.sendPackets()
	switch c := r.lane(id).head(); {
	case c == nil:
		return nil, errors.New("nothing is on its way there")
	case c.At(r.now).Motion == Stalled:
		return nil, errors.New("it cannot leave until flow control gives it credit")
	default:
		return c, nil
	}
}

// deliverNow makes a lane's next chunk arrive without any time passing.
func (r *run) deliverNow(id scenario.Lane) error {
	c, err := r.nextOnItsWay(id)
	if err != nil {
		return err
	}
	r.endHold(c)
	c.stop(r.now, Moving)
	c.Path, c.eventID = append(c.Path, Waypoint{r.now, Across, Landed}), 0
	r.deliver(c)
	return nil
}

// flip changes a bit of a lane's next chunk. The record of its departure shares
// those bytes, so the trace shows a sender that wrote them wrongly.
func (r *run) flip(id scenario.Lane, bit uint64) error {
	c, err := r.nextOnItsWay(id)
	if err != nil {
		return err
	}
	if bit/8 >= uint64(len(c.Data)) {
		return fmt.Errorf("the chunk has only %d bits", 8*len(c.Data))
	}
	c.Data[bit/8] ^= 0x80 >> (bit % 8)
	return nil
}
