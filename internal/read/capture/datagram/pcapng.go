package datagram

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"math/bits"
	"time"
)

// The block types of pcapng that matter here.
const (
	sectionBlock        = 0x0a0d0d0a
	interfaceBlock      = 1
	obsoletePacketBlock = 2
	simplePacketBlock   = 3
	packetBlock         = 6
	secretsBlock        = 10
)

// fixedSize is the size of each block's body without its data and options.
var fixedSize = map[uint32]int{interfaceBlock: 8, obsoletePacketBlock: 20, simplePacketBlock: 4, packetBlock: 20, secretsBlock: 8}

const (
	byteOrderMagic   = 0x1a2b3c4d
	tlsKeyLog        = 0x544c534b // the type of secrets, "TLSK"
	resolutionOption = 9
	maxInterfaces    = 1 << 16
)

type ngInterface struct {
	link           uint16
	ticksPerSecond uint64
}

// An ngSection is a run of blocks with one byte order and one list of interfaces.
type ngSection struct {
	*Reader
	order      binary.ByteOrder
	interfaces []ngInterface
	latest     time.Duration
}

// ReadPcapng reads a pcapng file. If it ends inside a block, the error is
// [io.ErrUnexpectedEOF].
func (r *Reader) ReadPcapng(source io.Reader) error {
	s := ngSection{Reader: r, order: binary.LittleEndian}
	for header := make([]byte, 8); ; {
		if _, err := io.ReadFull(source, header); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		kind, consumed := s.order.Uint32(header), uint32(len(header))
		if kind == sectionBlock {
			magic, err := r.read(source, 4)
			if err != nil {
				return err
			}
			s.order, s.interfaces, consumed = binary.LittleEndian, nil, consumed+4
			if s.order.Uint32(magic) != byteOrderMagic {
				s.order = binary.BigEndian
			}
		}
		size := s.order.Uint32(header[4:])
		if size < consumed+4 || size%4 != 0 || size > maxRecord {
			return r.damaged("a block claims a length of %d bytes", size)
		}
		rest, err := r.read(source, size-consumed)
		if err != nil {
			return err
		}
		body := rest[:len(rest)-4]
		if s.order.Uint32(rest[len(body):]) != size || len(body) < fixedSize[kind] {
			return r.damaged("a block does not have the length that it claims")
		}
		if err := s.block(kind, body); err != nil {
			return err
		}
	}
}

func (s *ngSection) block(kind uint32, body []byte) error {
	// data returns what follows the fixed part, whose length is written at offset.
	data := func(offset int) []byte {
		rest := body[fixedSize[kind]:]
		return rest[:min(uint32(len(rest)), s.order.Uint32(body[offset:]))]
	}
	switch kind {
	case interfaceBlock:
		if len(s.interfaces) == maxInterfaces {
			return s.damaged("the file is past the limit of %d interfaces", maxInterfaces)
		}
		s.interfaces = append(s.interfaces, ngInterface{s.order.Uint16(body), s.resolution(body[fixedSize[kind]:])})
	case secretsBlock:
		if s.order.Uint32(body) == tlsKeyLog {
			return s.Secrets(data(4))
		}
	case packetBlock:
		return s.packet(s.order.Uint32(body), body[4:12], data(12))
	case obsoletePacketBlock:
		return s.packet(uint32(s.order.Uint16(body)), body[4:12], data(12))
	case simplePacketBlock:
		return s.packet(0, nil, data(0))
	}
	return nil
}

// resolution returns the ticks per second that an interface's options give.
func (s *ngSection) resolution(options []byte) uint64 {
	for len(options) > 4 {
		if s.order.Uint16(options) == resolutionOption {
			if exponent := options[4]; exponent&0x80 != 0 {
				return 1 << min(exponent&0x7f, 63)
			}
			return uint64(math.Pow10(int(min(options[4], 18))))
		}
		padded := (int(s.order.Uint16(options[2:])) + 3) &^ 3
		options = options[min(len(options), 4+padded):]
	}
	return 1e6
}

func (s *ngSection) packet(index uint32, timestamp, frame []byte) error {
	if index >= uint32(len(s.interfaces)) {
		return s.damaged("a packet names interface %d, which the file has not described", index)
	}
	via := s.interfaces[index]
	if timestamp != nil {
		ticks := uint64(s.order.Uint32(timestamp))<<32 | uint64(s.order.Uint32(timestamp[4:]))
		high, low := bits.Mul64(ticks%via.ticksPerSecond, uint64(time.Second))
		fraction, _ := bits.Div64(high, low, via.ticksPerSecond)
		s.latest = time.Duration(ticks/via.ticksPerSecond)*time.Second + time.Duration(fraction)
	}
	return s.frame(via.link, s.stamp(s.latest), frame)
}
