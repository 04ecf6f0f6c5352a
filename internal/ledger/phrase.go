package ledger

import (
	"regexp"
	"strings"
)

// token is a word or a single mark. A name is looked for as a run of whole tokens, so that trip 7 is not found in 2017.
var token = regexp.MustCompile(`[\pL\pN]+|\S`)

// longestPhrase bounds the tokens in a name. A UUID has 9.
const longestPhrase = 16

// replacePhrases replaces each run of tokens that passes a test, the longest first.
func replacePhrases(text, replacement string, test func(phrase string) bool) string {
	tokens := token.FindAllStringIndex(text, -1)
	var out strings.Builder
	copied := 0
	for first := 0; first < len(tokens); first++ {
		for last := min(first+longestPhrase, len(tokens)) - 1; last >= first; last-- {
			start, end := tokens[first][0], tokens[last][1]
			if test(text[start:end]) {
				out.WriteString(text[copied:start] + replacement)
				copied = end
				first = last
				break
			}
		}
	}
	return out.String() + text[copied:]
}

// mentions reports whether a text holds a value, in any case. A short one has to stand as a word.
func mentions(text, value string) bool {
	const telling = 4
	if !strings.Contains(strings.ToLower(text), strings.ToLower(value)) {
		return false
	}
	isValue := func(phrase string) bool { return strings.EqualFold(phrase, value) }
	return len(value) >= telling || replacePhrases(text, "", isValue) != text
}
