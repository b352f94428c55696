package main

import (
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/qpack"
)

// settingsFlags are the flags that several commands share.
type settingsFlags struct {
	Dialect     *string `placeholder:"D" help:"rfc9204 (the default), draft-09, draft-06 or draft-03."`
	MaxCapacity *uint64 `placeholder:"N" help:"The decoder's SETTINGS_QPACK_MAX_TABLE_CAPACITY."`
	MaxBlocked  *uint64 `placeholder:"N" help:"The decoder's SETTINGS_QPACK_BLOCKED_STREAMS."`
}

func (f settingsFlags) stated() (transcript.Stated, error) {
	stated := transcript.Stated{MaxCapacity: f.MaxCapacity, MaxBlocked: f.MaxBlocked}
	if f.Dialect == nil {
		return stated, nil
	}
	dialect, err := qpack.ParseDialect(*f.Dialect)
	stated.Dialect = &dialect
	return stated, err
}
