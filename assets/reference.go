package assets

import _ "embed"

// The texts of Reference. Each line is a record, with " | " between its columns,
// which the comment at the top of each file names.
var (
	//go:embed reference/glossary.txt
	Glossary string
	//go:embed reference/instructions.txt
	Instructions string
	//go:embed reference/faults.txt
	Faults string
)
