package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
)

// reportMemory runs decode --format json on a QIF file repeated many times, and on its encoding, and prints the peak
// resident memory of each run.
func reportMemory(w io.Writer, qif string) error {
	folder, err := os.MkdirTemp("", "qpacklab-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	command := filepath.Join(folder, "qpacklab")
	if output, err := exec.Command("go", "build", "-o", command, "./cmd/qpacklab").CombinedOutput(); err != nil {
		return fmt.Errorf("building the command: %w: %s", err, output)
	}
	lists, err := os.ReadFile(qif)
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "Peak memory of decode --format json, of %s repeated. The goal is 230 MB at 100 times.\n", filepath.Base(qif))
	fields, encoded := filepath.Join(folder, "lists.qif"), filepath.Join(folder, "lists.out.4096.100.1")
	for _, times := range []int{25, 50, 100} {
		if err := writeRepeated(fields, append(bytes.TrimRight(lists, "\n"), "\n\n"...), times); err != nil {
			return err
		}
		if _, err := peakMegabytes(command, "encode", fields, "--max-capacity", "4096", "--max-blocked", "100", "-o", encoded); err != nil {
			return err
		}
		var peaks [2]int64
		for i, input := range []string{encoded, fields} {
			if peaks[i], err = peakMegabytes(command, "decode", input, "--format", "json"); err != nil {
				return err
			}
		}
		fmt.Fprintf(w, "%4d times: %4d MB from an interop file, %4d MB from QIF\n", times, peaks[0], peaks[1])
	}
	return nil
}

// writeRepeated never holds the whole file: Linux counts this process's memory in the peak of a child that it starts.
func writeRepeated(path string, data []byte, times int) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	for i := 0; i < times && err == nil; i++ {
		_, err = file.Write(data)
	}
	return errors.Join(err, file.Close())
}

func peakMegabytes(command string, args ...string) (int64, error) {
	run := exec.Command(command, args...)
	if err := run.Run(); err != nil {
		return 0, fmt.Errorf("qpacklab %s: %w", args[0], err)
	}
	return int64(run.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6, nil //nolint:unconvert // It is int32 on some platforms.
}
