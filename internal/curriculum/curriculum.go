// Package curriculum lists the stages in which a codec is built, from static fields to blocking. The check command runs
// its cases in this order, and Learn shows it.
package curriculum

import (
	"strings"
	"sync"

	"github.com/qpacklab/qpacklab/assets"
)

// VectorsFile is the name of the test vectors among the site's files.
const VectorsFile = "vectors.json"

// A Stage is one part of a codec.
type Stage struct {
	Name    string
	Dynamic bool // whether it needs the dynamic table
	Title   string
	Lessons []string // the names of those that teach it
	Task    string   // a sentence on what to build
}

// Stages returns the stages in order.
var Stages = sync.OnceValue(func() (all []Stage) {
	for line := range strings.Lines(assets.CheckStages) {
		if column := strings.Split(strings.TrimSpace(line), " | "); !strings.HasPrefix(line, "#") {
			all = append(all, Stage{column[0], column[1] == "dynamic", column[2], strings.Fields(column[3]), column[4]})
		}
	}
	return all
})
