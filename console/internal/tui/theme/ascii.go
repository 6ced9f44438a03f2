package theme

// standIns lists, for each ASCII character, the symbols that it stands in for.
var standIns = map[rune]string{
	'-':  "─╴╶–—−▄",
	'|':  "│╵╷",
	'+':  "╭╮╰╯├┤┬┴┼▆±•",
	'=':  "━▅",
	'#':  "┃█",
	'.':  "┄·⋱⋰▂",
	':':  "┆",
	',':  "▃",
	'_':  "▁",
	'*':  "▇●",
	'/':  "╱",
	'\\': "╲",
	'x':  "╳×",
	'X':  "✖",
	'@':  "◆",
	'o':  "○",
	'>':  "▶▸→›≥",
	'<':  "◀◂←‹≤",
	'^':  "▲▴↑◤◥",
	'v':  "▼▾↓◢◣",
	'~':  "…≈",
	'u':  "µ",
	'g':  "γ",
	'e':  "ε",
}

var standIn = func() map[rune]rune {
	bySymbol := make(map[rune]rune)
	for plain, symbols := range standIns {
		for _, symbol := range symbols {
			bySymbol[symbol] = plain
		}
	}
	return bySymbol
}()

// ASCII returns the stand-in for one of our symbols. The letters of users' names are kept.
func ASCII(symbol rune) rune {
	if symbol&^0xff == '\u2800' {
		return '.'
	}
	if plain, ok := standIn[symbol]; ok {
		return plain
	}
	return symbol
}
