package app

import "github.com/qpacklab/qpacklab/app/internal/inspect"

// FailureFragment returns the fragment of an address that shows a failure of the check command: a transcript at a
// step, with the right answer beside the one that a codec gave.
func FailureFragment(transcript string, step int, headline, expected, got string) string {
	return inspect.Failure{Transcript: transcript, Step: step, Headline: headline, Expected: expected, Got: got}.Route().Fragment()
}
