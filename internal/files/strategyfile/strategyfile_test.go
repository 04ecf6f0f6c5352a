package strategyfile_test

import (
	"testing"

	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/encoding/prototext"

	"github.com/scute-project/scute/internal/domain/strategy"
	"github.com/scute-project/scute/internal/files/protoyaml"
	"github.com/scute-project/scute/internal/files/strategyfile"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestTheFileIsTheStudyThatTheServiceRuns(t *testing.T) {
	study := &scutev1.StrategyStudy{}
	require.NoError(t, protoyaml.Unmarshal("curtis-moore.yaml", []byte(strategyfile.Paper), study))
	require.Equal(t, prototext.Format(strategy.Paper()), prototext.Format(study))
}
