package process

import "syscall"

// Limit bounds the node processes of one plant, at some 10 GiB of memory.
const Limit = 2_000

// Room returns how many nodes this process has the open files for, up to Limit.
func Room() int {
	// A node takes its line, its process handle and its connection to the embedded server.
	const perNode, spare = 3, 64
	var files syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_NOFILE, &files) != nil || files.Cur >= Limit*perNode+spare {
		return Limit
	}
	return max(int(files.Cur)-spare, 0) / perNode
}
