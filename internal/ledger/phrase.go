package ledger

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// token is a word, a run of digits or a single mark.
// A name is looked for as a run of whole tokens, so that trip 7 is not found in 2017.
var token = regexp.MustCompile(`[\pL\pM]+|\pN+|\S`)

// longestPhrase bounds the tokens in a name. A UUID has up to 36.
const longestPhrase = 40

// foldName is the same for names that differ only in case or in the length of their spaces.
// It folds more than records.Fold, which cannot change, since strata are compared by it.
func foldName(name string) string {
	name = strings.ToLower(strings.Join(strings.Fields(name), " "))
	if utf8.RuneCountInString(name) == len(name) {
		return name
	}
	return norm.NFC.String(cases.Fold().String(norm.NFD.String(name)))
}

func isLetterOrDigit(r rune) bool { return unicode.IsLetter(r) || unicode.IsNumber(r) }

// bareName is a name's folded letters and digits, without accents. A name that has none is only folded.
func bareName(name string) string {
	name = foldName(name)
	if !strings.ContainsFunc(name, isLetterOrDigit) {
		return name
	}
	return strings.Map(func(r rune) rune {
		if isLetterOrDigit(r) {
			return r
		}
		return -1
	}, norm.NFD.String(name))
}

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
	text, value = foldName(text), foldName(value)
	if !strings.Contains(text, value) {
		return false
	}
	isValue := func(phrase string) bool { return phrase == value }
	return len(value) >= telling || replacePhrases(text, "", isValue) != text
}
