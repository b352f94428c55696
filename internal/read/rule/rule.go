// Package rule gives the reader's heuristics one shape. Each has a name, a reason, and a sample that is misread
// without it. TestRules in package read switches off each rule in turn, and requires its sample to fail.
package rule

// A Rule is a heuristic about a T. If it applies, its outcome is Then.
type Rule[T, Outcome any] struct {
	Name string
	// Why is a sentence on why the rule is usually right.
	Why string
	// Sample is a paste, and Want its right reading in the notation of internal/read/testdata/readings.txt.
	Sample, Want string
	Applies      func(T) bool
	Then         Outcome
}

// A Table is the rules for one decision, in the order in which they are tried.
type Table[T, Outcome any] []Rule[T, Outcome]

// A Set is the rules for a decision of yes or no. The answer is yes if any of them applies.
type Set[T any] = Table[T, struct{}]

// Decide returns the outcome of the first rule that applies, or otherwise if none does.
func (t Table[T, Outcome]) Decide(subject T, otherwise Outcome) Outcome {
	if r := t.first(subject); r != nil {
		return r.Then
	}
	return otherwise
}

// Any reports whether a rule applies.
func (t Table[T, Outcome]) Any(subject T) bool { return t.first(subject) != nil }

func (t Table[T, Outcome]) first(subject T) *Rule[T, Outcome] {
	for i := range t {
		if t[i].Applies(subject) && t[i].Name != switchedOff {
			return &t[i]
		}
	}
	return nil
}

// Register makes the rules known to [All], and returns them. It is for the initializer of a package's variable.
func (t Table[T, Outcome]) Register() Table[T, Outcome] {
	for _, r := range t {
		all = append(all, Description{r.Name, r.Why, r.Sample, r.Want})
	}
	return t
}

// A Description is a rule without its code.
type Description struct{ Name, Why, Sample, Want string }

var (
	all         []Description
	switchedOff string
)

// All returns every rule of the packages that are linked.
func All() []Description { return all }

// Without switches off a rule while f runs. It is for tests, and nothing else may read a paste meanwhile.
func Without(name string, f func()) {
	switchedOff = name
	defer func() { switchedOff = "" }()
	f()
}
