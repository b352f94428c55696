package read

import (
	"fmt"
	"slices"
	"sort"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/qpack"
)

// readBytes chooses among the ways to read a text, and says what the bytes are.
func readBytes(readings []paste.Reading, options Options) (*Reading, error) {
	b := &builder{options: options}
	fault := readings[0].Err
	if fault != nil {
		// A fault in the likeliest reading stands, unless another leaves no doubt.
		i := slices.IndexFunc(readings, func(r paste.Reading) bool { return r.Err == nil && bestScore(r.Bytes(), options) >= scoreSure })
		if i < 0 {
			return b.guess(readings[:1]), fault
		}
		readings = readings[i : i+1]
	}
	if first, ok := interpret(piece{Bytes: readings[0].Joined()}, options.Content, b.dialect()); options.Content != "" && !ok {
		return nil, fmt.Errorf("the bytes are not %s: they do not start with that stream type", first.content.Title())
	}
	return b.guess(readings), nil
}

// bestScore says how good QPACK some bytes are, whatever their content.
func bestScore(data []byte, options Options) int {
	return (&builder{options: options}).judge(piece{Bytes: origin.Bytes{Data: data}}, false)[0].score
}

// judge returns the contents that p may have, the likeliest first. There is at
// least one. With everything set, the user's choice does not narrow them.
func (b *builder) judge(p piece, everything bool) []interpretation {
	var all []interpretation
	for _, content := range Contents() {
		o := b.options
		if !everything && (o.Content != "" && content != o.Content || o.Content == "" && o.As != nil && !content.isOf(*o.As)) {
			continue
		}
		if in, ok := interpret(p, content, b.dialect()); ok {
			if in.score = score(&in, b.dialect()); p.channel != qpack.FieldSection && p.channel == content.channel() {
				in.score += scoreSure
			}
			all = append(all, in)
		}
	}
	if len(all) == 0 {
		return b.judge(p, true)
	}
	sort.SliceStable(all, func(i, j int) bool { return all[i].score > all[j].score })
	return all
}

// isOf reports whether c is the bytes of a channel, without any frames.
func (c Content) isOf(channel qpack.Channel) bool {
	return c.channel() == channel && (channel != qpack.FieldSection || c == Section)
}

// handicap is what a reading's bytes must make up for.
var handicap = map[paste.Doubt]int{paste.Possible: 3, paste.Unlikely: scoreSure}

// guess takes the reading of a text, and the content, that make the most sense together.
func (b *builder) guess(readings []paste.Reading) *Reading {
	type choice struct {
		*paste.Reading
		interpretation
	}
	var choices []choice
	for i := range readings {
		if r := &readings[i]; i == 0 || r.Err == nil {
			whole := piece{Bytes: r.Joined(), cut: r.Cut, label: labelOf(r.Runs)}
			choices = append(choices, choice{r, b.judge(whole, false)[0]})
		}
	}
	rank := func(c choice) int { return c.score - handicap[c.Doubt] }
	sort.SliceStable(choices, func(i, j int) bool { return rank(choices[i]) > rank(choices[j]) })
	best := choices[0]
	b.note(best.Notes...)
	data := best.Bytes()
	if len(data) == 0 {
		return b.reading(best.Form)
	}
	if form, ok := b.addApart(best.Reading, &best.interpretation); ok {
		return b.reading(best.Form + ": " + form)
	}
	if len(best.Runs) > 1 {
		b.note(fmt.Sprintf("The bytes stand in %d places, and were joined.", len(best.Runs)))
	}
	b.add(best.interpretation)
	r := b.reading(fmt.Sprintf("%s: %s of %s", best.Form, best.content.Title(), explain.Count(len(data), "byte")))
	if best.score < scoreFair && !b.options.namesContent() && best.Err == nil {
		r.Guess = true
	}

	for _, in := range b.judge(piece{Bytes: best.Joined(), cut: best.Cut}, true) {
		if in.content != best.content && in.score >= scorePossible && in.score > best.score-scoreSure {
			o := b.options
			o.As, o.Content = nil, in.content
			r.Others = append(r.Others, Other{Form: in.content.Title(), Options: o, Flags: "--as " + string(in.content)})
			if len(choices) > 1 || best.Doubt != paste.Likely {
				other := &r.Others[len(r.Others)-1]
				other.Options.Notation, other.Flags = best.Notation, other.Flags+" --form "+string(best.Notation)
			}
		}
	}
	for _, c := range choices[1:] {
		if c.Doubt != paste.Unlikely && c.score >= scorePossible && !slices.Equal(c.Bytes(), data) {
			o := b.options
			o.Notation = c.Notation
			r.Others = append(r.Others, Other{Form: c.Form + ": " + c.content.Title(), Options: o, Flags: "--form " + string(c.Notation)})
		}
	}
	return r
}
