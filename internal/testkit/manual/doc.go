// Package manual holds the tests that keep README.md, CONTRIBUTING.md and docs/ true: links lead somewhere, names exist,
// and commands print what is shown.
//
// An example is a line of an indented block that starts with "$ ". The rest of the block, up to the next such line, is
// all that the command prints. In it, "…" alone on a line stands for any lines, and elsewhere for any text within a line.
package manual
