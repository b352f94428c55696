package check

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/check/adapter"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A script is what a decoder is sent on one connection.
type script struct {
	settings qpack.Settings
	chunks   []trace.Chunk
	// needsFeedback is unset in the stages before acknowledgments, so that a codec can pass them on its way.
	needsFeedback bool
	recipe        *recipe // that made a random script, or nil
}

func (s script) conversation() *trace.Conversation {
	return &trace.Conversation{Settings: s.settings, Chunks: s.chunks}
}

// A decoderPlay is a script being played.
type decoderPlay struct {
	*session
	script
	trace    *trace.Trace
	feedback *feedback
	outcome
}

func (s script) play(codec *session) outcome {
	p := &decoderPlay{session: codec, script: s, trace: traceOf(s.conversation()), feedback: newFeedback(s.settings)}
	started, err := codec.start(s.settings)
	switch {
	case err != nil:
		return troubled(err, p.upTo(0), "An answer to start.")
	case started.Error != "":
		return outcome{declined: true}
	}
	if p.playAll(expect(p.trace)) && s.needsFeedback {
		p.collectDebts()
	}
	codec.acknowledged = codec.acknowledged || p.feedback.acknowledged
	codec.incremented = codec.incremented || p.feedback.incremented
	return p.outcome
}

// upTo returns the conversation of the first n chunks.
func (p *decoderPlay) upTo(n int) *trace.Conversation {
	return &trace.Conversation{Settings: p.settings, Chunks: p.trace.Chunks[:n]}
}

// playAll reports whether the connection is still open after all expectations.
func (p *decoderPlay) playAll(all []expectation) bool {
	for i := range all {
		if !p.playOne(i, &all[i]) {
			return false
		}
	}
	return true
}

// playOne sends chunk i and judges the answer. It reports whether the connection goes on.
func (p *decoderPlay) playOne(i int, e *expectation) bool {
	answer, err := p.ask(e.request)
	if err == nil && answer.Error == "" && e.fault != nil && !e.optional && e.request.Op == adapter.EncoderStream {
		answer.Error = p.deferredError()
	}
	switch {
	case err != nil:
		p.outcome = troubled(err, p.upTo(i+1), e.text())
	case answer.Error != "":
		p.finding = p.judgeRefusal(e, answer.Error)
	case e.fault != nil && !e.optional:
		p.finding = &finding{symptom: AcceptsIllegal, broken: e.fault, expected: e.text(), got: answerText(answer),
			step: lastStep}
	case e.fault == nil:
		if p.finding = p.judgeSections(e, answer); p.finding == nil {
			p.finding = p.feedback.read(i, e, answer.DecoderStream, p.upTo(i+1))
		}
		if p.finding == nil {
			return true
		}
	}
	if p.finding != nil {
		p.finding.conversation, p.played = cmp.Or(p.finding.conversation, p.upTo(i+1)), min(i+1, len(p.chunks))
	}
	return false
}

// deferredError gives a decoder that reads its encoder stream only when a section comes the chance to do so.
func (p *decoderPlay) deferredError() string {
	answer, _ := p.ask(adapter.Request{Op: adapter.Section, Stream: p.unusedStream(0), Data: staticSection}) // No answer is no error.
	return answer.Error
}

func (p *decoderPlay) judgeRefusal(e *expectation, text string) *finding {
	why := cmp.Or(e.excuse, p.excuseForFields(text, e.lists...))
	if e.evicts && !p.feedback.allowsEviction(e.table.Oldest) {
		why = cmp.Or(why, earlyEviction)
	}
	codes := e.codes
	switch {
	case e.fault != nil && (why == noExcuse || !e.optional):
		codes = []qpack.Code{e.fault.Code}
	case why == noExcuse:
		return refused(text, e.text())
	case why != doomedSection && why != hugeInteger: // These are too usual for a remark.
		p.remarks = append(p.remarks, why.remark())
	}
	var mismatch *finding
	for _, code := range codes {
		expected := "If an error, then " + code.Name(qpack.RFC9204) + "."
		if e.fault != nil {
			expected = faultText(e.fault)
		}
		if mismatch = codeMismatch(text, code, expected); mismatch == nil {
			break
		}
	}
	return mismatch
}

// judgeSections compares the sections of an answer, which may come in any order, with those expected.
func (p *decoderPlay) judgeSections(e *expectation, answer adapter.Answer) *finding {
	left := slices.Clone(e.sections)
	for _, got := range answer.Sections {
		i := slices.IndexFunc(left, func(s *trace.Section) bool { return s.Stream == got.Stream })
		if i < 0 {
			return &finding{symptom: UnexpectedSection, expected: e.text(), got: answerText(answer), step: lastStep}
		}
		if f := p.judgeFields(left[i], got.Fields); f != nil {
			return f
		}
		left = slices.Delete(left, i, i+1)
	}
	if len(left) > 0 {
		return &finding{symptom: MissingSection, expected: e.text(), got: answerText(answer), step: left[0].Ended}
	}
	return nil
}

func (p *decoderPlay) judgeFields(s *trace.Section, got []qpack.Field) *finding {
	mismatch := func(symptom Symptom, i int) *finding {
		return &finding{
			symptom: symptom, expected: fieldsText(s.Stream, s.Fields, i), got: fieldsText(s.Stream, got, i),
			step: stepOfLine(s, i).Index,
		}
	}
	if i := firstDifference(s.Fields, got); i >= 0 {
		f := mismatch(WrongFields, i)
		f.hint = mixUp(p.trace, s, got, i)
		return f
	}
	// The N bit is optional in an answer, so it is judged only of a decoder that has shown that it reports it.
	p.reportsNeverIndexed = p.reportsNeverIndexed ||
		slices.ContainsFunc(got, func(f qpack.Field) bool { return f.NeverIndexed })
	for i, want := range s.Fields {
		switch {
		case want.NeverIndexed && !p.reportsNeverIndexed:
			p.remarks = append(p.remarks,
				"It reports no field as never_index. An intermediary needs the N bit to pass it on (§7.1.3).")
		case want.NeverIndexed && !got[i].NeverIndexed:
			return mismatch(LosesNBit, i)
		case got[i].NeverIndexed && !want.NeverIndexed:
			p.remarks = append(p.remarks, "It reports fields as never_index whose N bit is 0.")
		}
		if forbidden(want) {
			p.accepted[want] = true
		}
	}
	return nil
}

// mixUp says which entry was returned in place of the one that line i refers to, if one was.
func mixUp(t *trace.Trace, s *trace.Section, got []qpack.Field, i int) string {
	if i >= len(got) || len(got) != len(s.Fields) {
		return ""
	}
	line := stepOfLine(s, i)
	whole := line.Kind == qpack.Indexed || line.Kind == qpack.IndexedPostBase
	matches := func(f qpack.Field) bool {
		return f.Name == got[i].Name && (whole && f.Value == got[i].Value || !whole && f.Name != line.Field.Name)
	}
	// Static lines in another order are no mix-up of entries.
	outOfOrder := !line.Reference.Dynamic() && slices.ContainsFunc(s.Fields, matches)
	if line.Reference.Space == qpack.NoIndex || outOfOrder {
		return ""
	}
	meant := sourceOf(line)
	for a, entry := range slices.Backward(t.Entries[:line.Decoder.InsertCount]) {
		if matches(entry.Field) {
			return fmt.Sprintf("The line refers to %s, and what came back matches entry %d.", meant, a)
		}
	}
	for index := range qpack.StaticIndex(qpack.StaticTableLength) {
		if entry, _ := qpack.StaticEntry(index); matches(entry) {
			return fmt.Sprintf("The line refers to %s, and what came back matches static entry %d.", meant, index)
		}
	}
	return ""
}

func answerText(a adapter.Answer) string {
	if len(a.Sections) == 0 {
		return "No section, and no error."
	}
	const shown = 3
	var lines []string
	for _, s := range a.Sections[:min(shown, len(a.Sections))] {
		lines = append(lines, fieldsText(s.Stream, s.Fields, 0))
	}
	if more := len(a.Sections) - shown; more > 0 {
		lines = append(lines, "… and "+explain.Count(more, "more section"))
	}
	return strings.Join(lines, "\n")
}
