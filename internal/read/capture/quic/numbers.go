package quic

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

// NoNumber is above every packet number.
const NoNumber = math.MaxUint64

// A numberSet collects packet numbers as ranges, which may overlap.
type numberSet struct {
	ends   map[uint64]uint64 // from a range's first number to the one after its last
	latest uint64            // the first number of the range that was last added to
}

func (s *numberSet) add(low, high uint64) {
	if s.ends == nil {
		s.ends = map[uint64]uint64{}
	}
	if low < s.latest || low > s.ends[s.latest] {
		s.latest = low
	}
	s.ends[s.latest] = max(s.ends[s.latest], high+1)
}

func (s *numberSet) sorted() (n Numbers) {
	for _, first := range slices.Sorted(maps.Keys(s.ends)) {
		n = n.extend(numberRange{first, s.ends[first]})
	}
	return n
}

// Numbers are packet numbers, as ascending ranges that do not touch.
type Numbers []numberRange

// A numberRange runs from first up to, and not including, end.
type numberRange struct{ first, end uint64 }

// extend adds a range that begins no lower than those in n.
func (n Numbers) extend(r numberRange) Numbers {
	switch last := len(n) - 1; {
	case r.first >= r.end:
	case last >= 0 && r.first <= n[last].end:
		n[last].end = max(n[last].end, r.end)
	default:
		n = append(n, r)
	}
	return n
}

func (n Numbers) with(other Numbers) (union Numbers) {
	all := slices.Concat(n, other)
	slices.SortFunc(all, func(a, b numberRange) int { return cmp.Compare(a.first, b.first) })
	for _, r := range all {
		union = union.extend(r)
	}
	return union
}

func (n Numbers) without(other Numbers) (rest Numbers) {
	for _, r := range n {
		for ; len(other) > 0 && other[0].first < r.end; other = other[1:] {
			rest = rest.extend(numberRange{r.first, other[0].first})
			if r.first = max(r.first, other[0].end); r.first > r.end {
				break // That range may reach into the next of n.
			}
		}
		rest = rest.extend(r)
	}
	return rest
}

// Count returns how many numbers there are.
func (n Numbers) Count() (count uint64) {
	for _, r := range n {
		count += r.end - r.first
	}
	return count
}

// Split returns the ranges that lie wholly below a number, and the others.
func (n Numbers) Split(at uint64) (below, rest Numbers) {
	i, _ := slices.BinarySearchFunc(n, at+1, func(r numberRange, end uint64) int { return cmp.Compare(r.end, end) })
	return n[:i], n[i:]
}

// From returns the lowest of the numbers that is at least low, or NoNumber.
func (n Numbers) From(low uint64) uint64 {
	if _, rest := n.Split(low); len(rest) > 0 {
		return max(low, rest[0].first)
	}
	return NoNumber
}

// An Account says what became of one side's 0-RTT and 1-RTT packets, which share their numbers.
type Account struct {
	// Missed are the packets that the capture lacks, and that the peer received or may have.
	Missed Numbers
	// Confirmed is how many of those the peer acknowledged.
	Confirmed uint64
	// Unacknowledged are those that are not in the capture and that no ACK frame names. Lost are those of them that the
	// ACK frames pass over.
	Unacknowledged, Lost Numbers
	// Next follows the highest number that is known to have been used.
	Next uint64
	// Closed is whether one of these packets closes the connection, so that none with a stream can follow.
	Closed bool
	// Acknowledges is whether the side must be taken to send ACK frames, even if none is in these packets. It is false
	// only if the capture has the server's handshake and no ACK frame in it, as when a program made up the packets.
	Acknowledges bool
}

// Account returns what the capture lacks of a side's packets. Numbers may begin anywhere, and ACK frames forget old
// ones, so only the streams can tell whether the first packet was seen.
func (c *Connection) Account(from Side, sawStart bool) Account {
	e := &c.ends[from]
	seen, acknowledged, spanned := e.seen.sorted(), e.acknowledged.sorted(), e.spanned.sorted()
	confirmed := acknowledged.without(seen)
	used := seen.with(acknowledged)
	acknowledges := c.handshakeAcked || c.ends[Server].inHandshake[0].ends == nil
	if used == nil {
		return Account{Acknowledges: acknowledges}
	}
	whole := numberRange{used[0].first, used[len(used)-1].end}
	if acknowledged == nil || c.Random == nil || !sawStart {
		whole.first = 0
	}
	unseen := Numbers{whole}.without(used)
	// Some stacks number the packets of the handshake in the same sequence. Then no number is used twice.
	initials, handshakes := e.inHandshake[0].sorted(), e.inHandshake[1].sorted()
	if both := initials.with(handshakes); both.with(used).Count() == initials.Count()+handshakes.Count()+used.Count() {
		unseen = unseen.without(both)
	}
	possible := unseen.without(spanned)
	return Account{
		Missed: confirmed.with(possible), Confirmed: confirmed.Count(), Unacknowledged: unseen, Lost: unseen.without(possible),
		Next: whole.end, Closed: c.Closes[from] != nil && !c.Closes[from].InHandshake, Acknowledges: acknowledges,
	}
}
