package web

import (
	"github.com/qpacklab/qpacklab/internal/check"
	"github.com/qpacklab/qpacklab/internal/curriculum"
)

// addVectors adds the test vectors that Learn offers, so that the page need not link what makes them.
func (f files) addVectors() (err error) {
	f[curriculum.VectorsFile], err = check.Vectors()
	return err
}
