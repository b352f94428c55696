package check

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/internal/check/adapter"
	"github.com/qpacklab/qpacklab/internal/check/cases"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
)

const (
	lineWidth  = 100
	labelWidth = 12
	// inFull is how many failures are shown whole. The first ones come from the earliest stages, and may cause the rest.
	inFull = 5
)

// Headline says in a sentence what a failure is.
func (r *Result) Headline(f *Failure) string {
	return "The " + string(r.Options.Role) + " " + f.Title + "."
}

// Line is the tally as a row of a table.
func (t Tally) Line() string {
	mark, counts := "ok", fmt.Sprintf("%d of %d passed", t.Passed, t.Total)
	if t.Known > 0 {
		counts += fmt.Sprintf(", %d known to fail", t.Known)
	}
	if t.Skipped > 0 {
		mark, counts = "--", counts+fmt.Sprintf(", %d not judged", t.Skipped)
	}
	if t.Failed > 0 {
		mark = "FAIL"
	}
	return fmt.Sprintf("%-5s %-22s %s", mark, t.Title, counts)
}

// WriteText writes the result for people. It follows the lines of the tallies, which the caller prints as they come.
func (r *Result) WriteText(out io.Writer) error {
	var b strings.Builder
	broken := r.Broken()
	for i, f := range broken {
		fmt.Fprintf(&b, "\nFAIL  %s: %s\n", f.Case, r.Headline(f))
		if i < inFull {
			r.writeFailure(&b, f)
		}
		row(&b, "Also fails", casesText(f.Also))
	}
	if len(r.Remarks) > 0 {
		b.WriteString("\nRemarks, which break no rule:\n")
	}
	for _, k := range r.Remarks {
		if k.Case != "" {
			k.Text += " See " + k.Case + "."
		}
		b.WriteString("  - " + strings.Join(wrap(k.Text, lineWidth-4), "\n    ") + "\n")
	}
	if len(r.Sizes) > 0 {
		b.WriteString("\nBytes for the headers of a real page load, with prompt feedback:\n")
		b.WriteString("  capacity  blocked    yours     ours\n")
	}
	for _, s := range r.Sizes {
		fmt.Fprintf(&b, "  %8d %8d %8s %8s   %.2f times ours\n", s.Settings.MaxCapacity, s.Settings.MaxBlocked,
			explain.Grouped(s.Theirs), explain.Grouped(s.Ours), float64(s.Theirs)/float64(s.Ours))
	}
	b.WriteString("\n" + strings.Join(wrap(r.verdict(), lineWidth), "\n") + "\n")
	_, err := io.WriteString(out, b.String())
	return err
}

func (r *Result) verdict() string {
	var all Tally
	for _, t := range r.Tallies {
		all.Total += t.Total
		all.Failed += t.Failed
		all.Known += t.Known
		all.Skipped += t.Skipped
	}
	if all.Skipped == all.Total {
		return "There is no verdict."
	}
	judged := explain.Count(all.Total-all.Skipped, "case")
	var text string
	switch causes := len(r.Broken()); {
	case causes > 0:
		text = fmt.Sprintf("%d of %s failed, with %s.", all.Failed, judged, explain.Count(causes, "likely cause"))
	case all.Known > 0:
		text = "No new failure in " + judged + "."
	default:
		text = "No rule was broken in " + judged + "."
	}
	if all.Known > 0 {
		text += " " + explain.Count(all.Known, "known failure") + " came again."
	}
	if all.Skipped > 0 {
		text += " " + explain.Count(all.Skipped, "more case") + " could not be judged."
	}
	if r.Options.StaticOnly {
		text += " The dynamic table was left out."
	}
	if all.Failed > 1 {
		text += " Start with the first: --case NAME runs one case, and --open shows its failure step by step."
	}
	return text
}

func (r *Result) writeFailure(b *strings.Builder, f *Failure) {
	sent := "Sent"
	if r.Options.Role == adapter.Encoder {
		sent = "Exchanged"
	}
	verbatim(b, sent, annotated(f.Conversation))
	row(b, "Note", strings.Join(f.Notes, " "))
	row(b, "Rule", f.Rule+" ("+f.Citation.String()+")")
	row(b, "Expected", f.Expected)
	row(b, "Got", f.Got)
	verbatim(b, "Stderr", excerpt(f.Stderr))
	row(b, "Likely", f.Mistake)
	row(b, "Lesson", lessonTitle(f.Lesson)+" (qpacklab serve, at #/learn/"+f.Lesson+")")
	if _, random := randomNumber(f.Case); random {
		again := fmt.Sprintf("--seed %d --case %s", r.Options.Seed, f.Case)
		if r.Options.StaticOnly {
			again = "--static-only " + again
		}
		row(b, "Again", again)
	}
}

func lessonTitle(name string) string {
	if i := slices.IndexFunc(lesson.Lessons(), func(l *lesson.Lesson) bool { return l.Name == name }); i >= 0 {
		return lesson.Lessons()[i].Title
	}
	return ""
}

// casesText lists named cases, and counts random conversations.
func casesText(names []string) string {
	named := slices.DeleteFunc(slices.Clone(names), func(name string) bool { _, random := randomNumber(name); return random })
	if random := len(names) - len(named); random > 0 {
		named = append(named, explain.Count(random, "random conversation"))
	}
	return strings.Join(named, ", ")
}

// row writes a labelled text, unless it is empty. Indented lines are fields, whose spaces matter.
func row(b *strings.Builder, label, text string) {
	var lines []string
	for line := range strings.Lines(text) {
		if line = strings.TrimSuffix(line, "\n"); strings.HasPrefix(line, " ") {
			lines = append(lines, line)
		} else {
			lines = append(lines, wrap(line, lineWidth-labelWidth-2)...)
		}
	}
	verbatim(b, label, lines)
}

func verbatim(b *strings.Builder, label string, lines []string) {
	for _, line := range lines {
		fmt.Fprintf(b, "  %-*s%s\n", labelWidth, label, line)
		label = ""
	}
}

func wrap(text string, width int) (lines []string) {
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && utf8.RuneCountInString(lines[last]+word) < width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

// WriteList writes the named cases of a role, stage by stage, each with its rule.
func WriteList(out io.Writer, role adapter.Role, staticOnly bool) error {
	all, err := cases.Load(role)
	if err != nil {
		return err
	}
	var b strings.Builder
	for i, c := range all {
		if staticOnly && c.Stage.Dynamic {
			continue
		}
		if i == 0 || c.Stage.Name != all[i-1].Stage.Name {
			fmt.Fprintf(&b, "%s: %s\n", c.Stage.Name, c.Stage.Task)
		}
		fmt.Fprintf(&b, "  %-37s §%-8s %s\n", c.Name, c.Citation.Section, c.Rule)
	}
	_, err = io.WriteString(out, b.String())
	return err
}
