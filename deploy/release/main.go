// Command release builds Scute for each platform, and a container image, without Docker.
// One commit and Go version give the same bytes on any machine. The version is the commit's tag.
//
//	go run ./deploy/release [-out dist] [-platforms linux/amd64,...]
package main

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

func main() {
	out := flag.String("out", "dist", "the folder to write")
	platforms := flag.String("platforms", "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64", "what to build for")
	flag.Parse()
	if err := release(*out, strings.Split(*platforms, ",")); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func release(out string, platforms []string) error {
	var files []string
	for _, platform := range platforms {
		system, arch, ok := strings.Cut(platform, "/")
		if !ok {
			return fmt.Errorf("-platforms: %q is not OS/ARCH", platform)
		}
		binary := filepath.Join(out, "scute-"+system+"-"+arch+map[string]string{"windows": ".exe"}[system])
		build := exec.Command("go", "build", "-trimpath", "-ldflags=-s -w", "-o", binary, "github.com/scute-project/scute/cmd/scute")
		// An empty GOFLAGS would let the user's "go env" file choose the flags, and so drop the tag's version.
		build.Env, build.Stderr = append(os.Environ(), "GOWORK=off", "GOFLAGS=-buildvcs=auto", "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+arch), os.Stderr
		if err := build.Run(); err != nil {
			return fmt.Errorf("building for %s: %w", platform, err)
		}
		if files = append(files, binary); system == "linux" {
			files = append(files, binary+".image.tar")
			if err := writeImage(binary+".image.tar", binary, arch); err != nil {
				return err
			}
		}
	}
	var sums []byte
	for _, file := range files {
		data, err := os.ReadFile(file)
		if err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(data), filepath.Base(file))
	}
	fmt.Printf("%s", sums)
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums, 0o600)
}
