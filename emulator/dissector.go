package emulator

import "meshmend/emulator/internal/capture"

// Dissector returns the Lua script with which Wireshark and tshark decode the payloads in a capture.
func Dissector() string { return capture.Dissector }
