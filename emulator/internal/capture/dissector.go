package capture

import _ "embed" // for the script

// Dissector is the Lua script that teaches Wireshark and tshark our payloads.
//
//go:embed meshmend.lua
var Dissector string
