package web

import (
	"bytes"
	"strings"

	"github.com/qpacklab/qpacklab/assets"
	"github.com/qpacklab/qpacklab/internal/read/capture"
)

// addRecordings reads the example captures, so that the page can show one without
// fetching the program that decrypts.
func (f files) addRecordings() error {
	captures, err := readFolder(assets.Captures, "captures")
	if err != nil {
		return err
	}
	for file, packets := range captures {
		if name, ok := strings.CutSuffix(file, ".pcapng"); ok {
			r, err := capture.Read(bytes.NewReader(packets), captures[name+".keylog"])
			if err != nil {
				return err
			}
			f[name+".recording"] = r.Marshal()
		}
	}
	return nil
}
