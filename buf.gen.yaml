# Run by tools/generate, which puts the plugins on the PATH.
version: v2
managed:
  enabled: true
  override:
    - file_option: go_package_prefix
      value: github.com/scute-project/scute/pkg/api
plugins:
  - local: protoc-gen-go
    out: pkg/api
    opt: paths=source_relative
  - local: protoc-gen-go-grpc
    out: pkg/api
    opt: paths=source_relative
  - local: protoc-gen-grpc-gateway
    out: pkg/api
    opt:
      - paths=source_relative
      - grpc_api_configuration=proto/routes.yaml
  - local: protoc-gen-openapiv2
    out: pkg/api
    strategy: all
    opt:
      - grpc_api_configuration=proto/routes.yaml
      - openapi_configuration=proto/openapi.yaml
      - allow_merge=true
      - merge_file_name=scute
