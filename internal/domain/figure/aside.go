package figure

import (
	"fmt"
	"regexp"
	"strings"
)

// sentenceEnd is a full stop after a word of 4 or more letters or digits, and so not one of "U.S." or "St. Croix".
var sentenceEnd = regexp.MustCompile(`[\pL\d]{4}\. \p{Lu}`)

// Aside quotes the first sentence of the first note, in brackets that fit inside another sentence, and counts the other notes.
func Aside(notes Notes) string {
	if len(notes) == 0 {
		return ""
	}
	text := notes[0].GetText()
	if strings.Contains(text, ". ") {
		end := sentenceEnd.FindStringIndex(text)
		if end != nil {
			text = text[:strings.LastIndex(text[:end[1]], ". ")]
		}
	}
	text = strings.TrimSuffix(text, ".")
	if len(notes) > 1 {
		return fmt.Sprintf(" (%s; and %d more)", text, len(notes)-1)
	}
	return " (" + text + ")"
}
