package access

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestARevocationIsStoredAgainOnlyForItsOwnSecret(t *testing.T) {
	message := func(hash string, revoked *timestamppb.Timestamp) []byte {
		token := &scutev1.Token{Name: "feed", Revoked: revoked}
		data, err := proto.Marshal(&scutev1.StoredToken{Token: token, Hash: []byte(hash)})
		require.NoError(t, err)
		return data
	}
	revocation := message("one", timestamppb.Now())
	assert.True(t, LacksRevocation(message("one", nil), revocation), "only its creation is left")
	assert.True(t, LacksRevocation(nil, revocation), "nothing is left, and its secret could be registered again")
	assert.False(t, LacksRevocation(revocation, revocation))
	assert.False(t, LacksRevocation(message("two", nil), revocation), "another token has the name")
	assert.False(t, LacksRevocation(nil, message("one", nil)), "the copy is no revocation")
}
