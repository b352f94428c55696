package datagram

import (
	"encoding/binary"
	"errors"
	"io"
	"time"
)

// The magic numbers of pcap, which give the unit of its timestamps.
const (
	magicMicroseconds = 0xa1b2c3d4
	magicNanoseconds  = 0xa1b23c4d
)

// ReadPcap reads a classic pcap file. If it ends inside a packet, the error is
// [io.ErrUnexpectedEOF].
func (r *Reader) ReadPcap(source io.Reader) error {
	header, err := r.read(source, 24)
	if err != nil {
		return err
	}
	var order binary.ByteOrder = binary.LittleEndian
	if header[0] == magicMicroseconds>>24 {
		order = binary.BigEndian
	}
	unit := time.Microsecond
	if order.Uint32(header) == magicNanoseconds {
		unit = time.Nanosecond
	}
	link := uint16(order.Uint32(header[20:])) // the upper half describes checksums
	wasZero := false
	for record := make([]byte, 16); ; {
		if _, err := io.ReadFull(source, record); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		size := order.Uint32(record[8:])
		// A record may be empty, but two of nothing but zeros are what a crash leaves.
		if size > maxRecord || [16]byte(record) == [16]byte{} && wasZero {
			return r.damaged("a packet claims a length of %d bytes", size)
		}
		wasZero = [16]byte(record) == [16]byte{}
		frame, err := r.read(source, size)
		if err != nil {
			return err
		}
		at := time.Duration(order.Uint32(record))*time.Second + time.Duration(order.Uint32(record[4:]))*unit
		if err := r.frame(link, r.stamp(at), frame); err != nil {
			return err
		}
	}
}
