package main

import (
	"archive/tar"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/google/go-containerregistry/pkg/v1/mutate"
	"github.com/google/go-containerregistry/pkg/v1/tarball"
	"github.com/google/go-containerregistry/pkg/v1/validate"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheImageIsReproducibleAndMatchesTheDockerfile(t *testing.T) {
	pack := func(made time.Time) (path string, data []byte) {
		binary := filepath.Join(t.TempDir(), "binary")
		require.NoError(t, os.WriteFile(binary, []byte("a program"), 0o600))
		require.NoError(t, os.Chtimes(binary, made, made))
		require.NoError(t, writeImage(binary+".tar", binary, "arm64"))
		data, err := os.ReadFile(binary + ".tar")
		require.NoError(t, err)
		return binary + ".tar", data
	}
	path, first := pack(time.Now())
	_, second := pack(time.Unix(1e9, 0))
	assert.Equal(t, first, second)

	image, err := tarball.ImageFromPath(path, nil)
	require.NoError(t, err)
	require.NoError(t, validate.Image(image))
	config, err := image.ConfigFile()
	require.NoError(t, err)
	assert.Zero(t, config.Created.Time)
	dockerfile, err := os.ReadFile("../../Dockerfile")
	require.NoError(t, err)
	assert.Contains(t, string(dockerfile), fmt.Sprintf("USER %s\nENTRYPOINT %q\n", config.Config.User, config.Config.Entrypoint))
	files, modes := tar.NewReader(mutate.Extract(image)), map[string]int64{}
	for h, err := files.Next(); err == nil; h, err = files.Next() {
		modes[filepath.Clean(h.Name)] = h.Mode
	}
	assert.Equal(t, map[string]int64{"scute": 0o755, "tmp": 0o1777}, modes)
}
