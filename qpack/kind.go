package qpack

// A Kind is a kind of instruction, or of change in a stream's state.
type Kind uint8

// The kinds.
const (
	NoKind Kind = iota

	SetCapacity
	InsertNameReference
	InsertLiteralName
	Duplicate

	SectionAcknowledgment
	StreamCancellation
	InsertCountIncrement

	SectionPrefix
	Indexed
	IndexedPostBase
	LiteralNameReference
	LiteralPostBaseNameReference
	LiteralLiteralName

	Blocked
	Unblocked
	kindCount
)

// perDialect holds one string for each dialect: RFC 9204, then drafts 09, 06 and 03.
type perDialect [dialectCount]string

// renamed is a title that only the RFC changed.
func renamed(rfc, drafts string) perDialect { return perDialect{rfc, drafts, drafts, drafts} }

var kinds = [kindCount]struct {
	name     string
	titles   perDialect
	sections perDialect
}{
	NoKind: {"none", renamed("QPACK streams", "QPACK streams"), perDialect{"4.2", "4.2", "4.2", "5"}},
	SetCapacity: {"set-capacity",
		perDialect{"Set Dynamic Table Capacity", "Set Dynamic Table Capacity", "Set Dynamic Table Capacity", "Dynamic Table Size Update"},
		perDialect{"4.3.1", "4.3.1", "4.3.4", "5.2.4"}},
	InsertNameReference: {"insert-name-reference",
		renamed("Insert with Name Reference", "Insert With Name Reference"),
		perDialect{"4.3.2", "4.3.2", "4.3.1", "5.2.1"}},
	InsertLiteralName: {"insert-literal-name",
		renamed("Insert with Literal Name", "Insert Without Name Reference"),
		perDialect{"4.3.3", "4.3.3", "4.3.2", "5.2.2"}},
	Duplicate: {"duplicate", renamed("Duplicate", "Duplicate"), perDialect{"4.3.4", "4.3.4", "4.3.3", "5.2.3"}},
	SectionAcknowledgment: {"section-acknowledgment",
		renamed("Section Acknowledgment", "Header Acknowledgement"),
		perDialect{"4.4.1", "4.4.1", "4.4.2", "5.3.2"}},
	StreamCancellation: {"stream-cancellation",
		renamed("Stream Cancellation", "Stream Cancellation"),
		perDialect{"4.4.2", "4.4.2", "4.4.3", "5.3.3"}},
	InsertCountIncrement: {"insert-count-increment",
		perDialect{"Insert Count Increment", "Insert Count Increment", "Insert Count Increment", "Table State Synchronize"},
		perDialect{"4.4.3", "4.4.3", "4.4.1", "5.3.1"}},
	SectionPrefix: {"section-prefix",
		perDialect{"Encoded Field Section Prefix", "Header Block Prefix", "Header Block Prefix", "Header Data Prefix"},
		perDialect{"4.5.1", "4.5.1", "4.5.1", "5.4.1"}},
	Indexed: {"indexed",
		renamed("Indexed Field Line", "Indexed Header Field"),
		perDialect{"4.5.2", "4.5.2", "4.5.2", "5.4.2.1"}},
	IndexedPostBase: {"indexed-post-base",
		renamed("Indexed Field Line with Post-Base Index", "Indexed Header Field With Post-Base Index"),
		perDialect{"4.5.3", "4.5.3", "4.5.3", "5.4.2.2"}},
	LiteralNameReference: {"literal-name-reference",
		renamed("Literal Field Line with Name Reference", "Literal Header Field With Name Reference"),
		perDialect{"4.5.4", "4.5.4", "4.5.4", "5.4.2.3"}},
	LiteralPostBaseNameReference: {"literal-post-base-name-reference",
		renamed("Literal Field Line with Post-Base Name Reference", "Literal Header Field With Post-Base Name Reference"),
		perDialect{"4.5.5", "4.5.5", "4.5.5", "5.4.2.4"}},
	LiteralLiteralName: {"literal-literal-name",
		renamed("Literal Field Line with Literal Name", "Literal Header Field Without Name Reference"),
		perDialect{"4.5.6", "4.5.6", "4.5.6", "5.4.2.5"}},
	Blocked:   {"blocked", renamed("Stream blocked", "Stream blocked"), blockedDecoding},
	Unblocked: {"unblocked", renamed("Stream unblocked", "Stream unblocked"), blockedDecoding},
}

var blockedDecoding = perDialect{"2.2.1", "2.2.1", "2.2.2", "2.3"}

// String returns a name that is the same in every dialect, such as "set-capacity".
func (k Kind) String() string { return kinds[k].name }

// Title returns what the specification of d calls k.
func (k Kind) Title(d Dialect) string { return kinds[k].titles[d] }

// Citation returns where the specification of d defines k.
func (k Kind) Citation(d Dialect) Citation { return Citation{d, kinds[k].sections[d]} }

// Inserts reports whether k adds an entry to the dynamic table.
func (k Kind) Inserts() bool { return InsertNameReference <= k && k <= Duplicate }

// IsFieldLine reports whether k is one of the five representations.
func (k Kind) IsFieldLine() bool { return Indexed <= k && k <= LiteralLiteralName }

// A Citation is a section of a dialect's specification.
type Citation struct {
	Dialect Dialect
	Section string
}

// String returns the citation as in "RFC 9204 §4.5.3".
func (c Citation) String() string { return profiles[c.Dialect].Title + " §" + c.Section }

// URL returns the section's address.
func (c Citation) URL() string { return profiles[c.Dialect].url + "#section-" + c.Section }
