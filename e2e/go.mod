module github.com/scute-project/scute/e2e

go 1.26.0
