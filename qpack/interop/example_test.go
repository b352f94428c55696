package interop_test

import (
	"fmt"
	"log"

	"github.com/qpacklab/qpacklab/qpack/interop"
)

func ExampleEncode() {
	lists, err := interop.ReadQIF([]byte(":method\tGET\n:path\t/\n"))
	if err != nil {
		log.Fatal(err)
	}
	conversation, err := interop.Encode(lists, interop.EncodeOptions{})
	if err != nil {
		log.Fatal(err)
	}
	file, err := interop.AppendFile(nil, conversation)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("% x\n", file)
	// Output:
	// 00 00 00 00 00 00 00 01 00 00 00 04 00 00 d1 c1
}
