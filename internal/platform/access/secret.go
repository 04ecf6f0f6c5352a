package access

import (
	"crypto/rand"
	"regexp"
	"slices"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// A secret is scute.NAME.RANDOM. With 130 random bits, a plain hash is enough to store it by.
const tokenStart = "scute."

// secretForm has the alphabet and the least length of [rand.Text], which a password that a person chose does not.
var secretForm = regexp.MustCompile(`^scute\.([^.]+)\.([A-Z2-7]{26,})$`)

// leastVariety is how many different characters the random part must have.
// Fewer than 1 in 10^10 of those that [rand.Text] makes fall short.
const leastVariety = 8

// NewSecret makes a secret for the token of a name.
func NewSecret(name string) string {
	return tokenStart + name + "." + rand.Text()
}

// nameInSecret refuses a secret that is too weak to be stored by a plain hash. Its error never quotes the secret.
func nameInSecret(secret string) (string, error) {
	parts := secretForm.FindStringSubmatch(secret)
	if parts == nil || variety(parts[2]) < leastVariety {
		return "", status.Error(codes.InvalidArgument, `a secret is scute.NAME.RANDOM, where RANDOM is 26 or more `+
			`random characters from A-Z and 2-7; make one with "scute secrets create"`)
	}
	return parts[1], nil
}

func variety(text string) int {
	characters := []byte(text)
	slices.Sort(characters)
	return len(slices.Compact(characters))
}
