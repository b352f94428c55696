package main

type encodeCommand struct{}
