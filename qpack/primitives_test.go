package qpack_test

import (
	"fmt"

	"github.com/qpacklab/qpacklab/qpack"
)

func ExampleReadInteger() {
	fmt.Println(qpack.ReadInteger([]byte{0x1f, 0x9a, 0x0a, 0xff}, 5))
	fmt.Println(qpack.ReadInteger([]byte{0x1f, 0x9a}, 5))
	// Output:
	// 1337 3 <nil>
	// 0 0 qpack: more bytes are needed
}

func ExampleDialect_ReadPrefix() {
	settings := qpack.Settings{MaxCapacity: 100}
	data := qpack.RFC9204.AppendPrefix(nil, qpack.Prefix{RequiredInsertCount: 9, Base: 6}, settings)
	fmt.Printf("% x\n", data)
	fmt.Printf("%+v\n", qpack.RFC9204.ReadPrefix(data, 10, settings).Prefix)
	fmt.Printf("%+v\n", qpack.Draft03.ReadPrefix(data, 10, settings).Prefix)
	// Output:
	// 04 82
	// {RequiredInsertCount:9 Base:6}
	// {RequiredInsertCount:9 Base:7}
}
