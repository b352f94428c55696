package choose

import (
	"fmt"
	"slices"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/foreign"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/rule"
)

// guesses judges the candidates of a text in which none is certain.
var guesses = rule.Table[trial, verdict]{{
	Name:   "text in a literal",
	Why:    "Code has names and bodies in the same literals as its bytes.",
	Sample: `send(b"GET /a\r\n")`,
	Want:   "refused: no bytes",
	Applies: func(t trial) bool {
		byChance := t.evidence >= weak && t.first().Notation != paste.String // as 44 4c is
		return t.marking() < paste.Alone && t.isPlainText() && !byChance
	},
	Then: passOver,
}, {
	Name:    "field lines without a prefix",
	Why:     "People often leave the prefix out, but to add it in silence would hide an encoder that forgets it.",
	Sample:  "d1 d7 c1",
	Want:    "refused: without the prefix",
	Applies: func(t trial) bool { return t.lacksPrefix() && !t.userChose && t.isMarked() },
	Then:    refuse,
}, {
	Name:   "marked bytes",
	Why:    "Whoever sets bytes off wants them read, however little sense they make. So does a text that has no others.",
	Sample: "Since 7f3a2c00 it sends `0080d1`.",
	Want:   "guess invalid; stream 0: 0080d1",
	Applies: func(t trial) bool {
		return t.isMarked() && (t.marking() >= paste.SetOff || t.only || t.evidence >= weak || t.last().Fault != nil)
	},
	Then: take,
}, {
	Name:    "spaced bytes among others",
	Why:     "A log may have fingerprints and addresses in pairs, so without evidence the user has to choose.",
	Sample:  "peer ff:ff:ff:f1:fa:fc:ff went to ff:ff:ff:f1:fa:fc:fe",
	Want:    "refused: may not be QPACK",
	Applies: func(t trial) bool { return t.isMarked() },
	Then:    refuse,
}}.Register()

// judgeAlone says what becomes of a candidate if none is certain.
func judgeAlone(t trial) verdict {
	l := t.label()
	miscounted := len(l.Lengths) > 0 && len(t.Data) < 3 && !slices.Contains(l.Lengths, len(t.Data))
	isSomethingElse := t.last().Fault != nil || l.Role == paste.NoBytes || miscounted || t.isSize()
	askedFor := t.in.Options.Notation != "" || t.userChose && len(t.Data) > 1 && !t.first().Unlikely
	if t.only && askedFor || !isSomethingElse && likelyBytes.Any(t) {
		return guesses.Decide(t, take)
	}
	return guesses.Decide(t, passOver)
}

// guess takes the candidate with the best evidence among those that may be taken, and returns the others.
func guess(s selection, trials []trial) (selection, []trial) {
	best, refused := -1, -1
	for i, t := range trials {
		preempt.Point()
		switch judgeAlone(t) {
		case take:
			if best < 0 || t.evidence > trials[best].evidence {
				best = i
			}
		case refuse:
			if refused < 0 {
				refused = i
			}
		}
	}
	if refused >= 0 && (best < 0 || trials[best].evidence < trials[refused].evidence) {
		s.fault = earliest(s.fault, refusal(trials[refused].candidate))
		if best = -1; trials[refused].lacksPrefix() {
			best = refused // It shows what the offered reading gives.
		}
	}
	if best < 0 {
		return s, nil
	}
	c := *trials[best].candidate
	// One of several numbers fits by chance at times, and so does one id among the lines of a log.
	c.doubtful = c.marking() == paste.InProse && (!trials[best].only || c.hasSizeOfID() && !trials[best].in.isOneLine())
	s.taken = []*candidate{&c}
	return s, slices.Delete(slices.Clone(trials), best, best+1)
}

// isPlainText reports whether a candidate is a name, a value or a body.
func (c *candidate) isPlainText() bool { return c.first().Fault == nil && foreign.IsPlainText(c.Data) }

// refusal says why a candidate can be neither taken nor left out.
func refusal(c *candidate) *paste.Fault {
	const shown = 12 // bytes
	if fault := c.last().Fault; fault != nil {
		return fault
	}
	if c.lacksPrefix() {
		return &paste.Fault{Offset: c.first().Start, Cause: "these bytes are field lines without the prefix that starts every section: " +
			"put 00 00 before them, or read them as such with --as lines"}
	}
	quote := fmt.Sprintf("% x", c.Data[:min(len(c.Data), shown)])
	if len(c.Data) > shown {
		quote += " …"
	}
	const cause = "this may not be QPACK, or I may have misread it: the %s here (%s) fit no section, instruction or frame. " +
		"If you know what they are, give them alone after a label such as “stream 0:” or “encoder:”"
	return &paste.Fault{Offset: c.first().Start, Cause: fmt.Sprintf(cause, explain.Count(len(c.Data), "byte"), quote)}
}
