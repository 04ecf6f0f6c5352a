openapiOptions:
  file:
    - file: scute/v1/common.proto
      option:
        info:
          title: Scute
          description: A shared ledger of sea turtle take and nest counts, and each stock's status against its limit.
          version: v1
          license:
            name: Apache-2.0
