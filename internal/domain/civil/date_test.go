package civil

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestParseAgreesWithTheStandardLibrary(t *testing.T) {
	texts := []string{"", "2024-1-01", "2024/01/01", "+024-01-01", "2024-01-01 ", "2024-0a-01", "2024-01--1"}
	for _, year := range []int{1900, 2000, 2023, 2024} {
		for i := range 14 * 33 {
			texts = append(texts, fmt.Sprintf("%d-%02d-%02d", year, i/33, i%33))
		}
	}
	for _, text := range texts {
		_, want := time.Parse(time.DateOnly, text)
		d, err := Parse(text)
		if require.Equal(t, want == nil, err == nil, text); err == nil {
			require.Equal(t, text, d.String())
		}
	}
}
