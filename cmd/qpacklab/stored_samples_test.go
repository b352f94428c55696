package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// testdata/version-1 holds the built-in scenarios of release c67df30, and what that
// release made of each. testdata/version-2 has the same from release 0569806, and transcripts
// that it exported from captures. Users keep such files, so the samples are never regenerated.
//
//	NAME.scenario    the scenario
//	NAME.timeline    each step of its run: time, channel, stream, kind and bytes
//	NAME.transcript  the run as a transcript
//	NAME.fields      the sections that decoding the transcript gives

// forEachStoredSample runs a test for each sample with an extension, given its path without that.
func forEachStoredSample(t *testing.T, extension string, samples int, test func(t *testing.T, stem string)) {
	t.Helper()
	files, err := filepath.Glob("testdata/version-*/*" + extension)
	if err != nil || len(files) != samples {
		t.Fatalf("found %d samples, want %d: %v", len(files), samples, err)
	}
	for _, file := range files {
		stem := strings.TrimSuffix(file, extension)
		t.Run(filepath.Base(stem), func(t *testing.T) { test(t, stem) })
	}
}

func wantStoredText(t *testing.T, file, got string) {
	t.Helper()
	want, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(string(want), got); diff != "" {
		t.Errorf("%s (-released +now):\n%s", file, diff)
	}
}

func TestStoredScenariosKeepTheirBytesAndTimes(t *testing.T) {
	forEachStoredSample(t, ".scenario", 21, func(t *testing.T, stem string) {
		r := qpacklab(t, "", "run", stem+".scenario", "--format", "json")
		var run struct {
			Status string
			Steps  []struct {
				Microseconds       int64 `json:"time_us"`
				Stream             uint64
				Channel, Kind, Hex string
			}
		}
		if err := json.Unmarshal([]byte(r.stdout), &run); err != nil {
			t.Fatalf("%v: %s", err, r.stderr)
		}
		lines := []string{fmt.Sprintf("exit %d, status %s", r.exit, run.Status)}
		for _, s := range run.Steps {
			line := fmt.Sprintf("%dus %s %d %s %s", s.Microseconds, s.Channel, s.Stream, s.Kind, s.Hex)
			lines = append(lines, strings.TrimRight(line, " "))
		}
		wantStoredText(t, stem+".timeline", strings.Join(lines, "\n")+"\n")
		wantStoredText(t, stem+".transcript", qpacklab(t, "", "run", stem+".scenario", "--format", "transcript").stdout)
	})
}

func TestStoredTranscriptsKeepTheirFields(t *testing.T) {
	forEachStoredSample(t, ".transcript", 23, func(t *testing.T, stem string) {
		r := qpacklab(t, "", "decode", stem+".transcript", "--format", "json")
		decoded := r.json(t)
		lines := []string{fmt.Sprintf("exit %d, status %s", r.exit, decoded.Status)}
		for _, section := range decoded.Sections {
			lines = append(lines, fmt.Sprintf("stream %d", section.Stream))
			for _, f := range section.Fields {
				lines = append(lines, strings.TrimRight("  "+f.Name+": "+f.Value, " "))
			}
		}
		wantStoredText(t, stem+".fields", strings.Join(lines, "\n")+"\n")
	})
}
