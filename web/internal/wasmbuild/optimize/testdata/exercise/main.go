// Exercise uses what depends most on the shape of the compiled code: resuming goroutines, growing stacks,
// collecting garbage, and unwinding after a panic.
package main

import (
	"fmt"
	"runtime"
	"sort"
)

type node struct {
	next  *node
	value int
}

func deep(n int, list *node) int {
	if n == 0 {
		runtime.GC()
		return 0
	}
	list = &node{list, n}
	return deep(n-1, list) + list.value
}

func fault(do func()) (problem any) {
	defer func() { problem = recover() }()
	do()
	return nil
}

func main() {
	sums := make(chan int)
	for worker := range 8 {
		go func() {
			for n := range 5 {
				sums <- deep(1000*worker+n, nil)
			}
		}()
	}
	var all []int
	for range 40 {
		all = append(all, <-sums)
	}
	sort.Ints(all)
	fmt.Println(all, float64(all[39])/7)

	var none *node
	fmt.Println(fault(func() { none.value++ }))
	fmt.Println(fault(func() { all[all[39]]++ }))
	at, _, line, _ := runtime.Caller(0)
	fmt.Println(runtime.FuncForPC(at).Name(), line)
}
