// Package e2e tests the built binary, as separate processes.
package e2e
