# An OpenTelemetry Collector that forwards logs, traces and metrics to Lakelet:
#
#   LAKELET_ENDPOINT=https://... LAKELET_KEY=... otelcol --config config.yaml
#
# LAKELET_ENDPOINT is the stack's OtlpEndpoint output, or the address of `lakelet serve`.
# Tested with Collector 0.165.0. Older releases call the exporter `otlphttp`.

receivers:
  otlp:
    protocols:
      grpc:
        endpoint: ${env:COLLECTOR_GRPC_ADDRESS:-localhost:4317}
      http:
        endpoint: ${env:COLLECTOR_HTTP_ADDRESS:-localhost:4318}

exporters:
  otlp_http/lakelet:
    endpoint: ${env:LAKELET_ENDPOINT}
    headers:
      Authorization: Bearer ${env:LAKELET_KEY}
    # Keep protobuf: an HTTP API treats JSON as text, which is expected to damage it when gzipped.
    encoding: proto
    compression: gzip
    # Longer than the gateway's 29 s, so that the gateway's answer is the one acted on.
    timeout: 35s
    retry_on_failure:
      initial_interval: 1s
      # Lakelet drops a repeated request for 15 minutes, so retries inside that time add no duplicates.
      max_elapsed_time: 14m
    sending_queue:
      sizer: bytes
      queue_size: 268435456 # 256 MiB
      # A new AWS account may run as few as 10 functions at once.
      num_consumers: 4
      batch:
        # Lambda takes 6 MB after base64, which is about 4.5 MB of protobuf, and a REST API counts the
        # inflated size. Only a limit in bytes guarantees that; larger requests are split.
        sizer: bytes
        max_size: 4000000
        # Fewer, larger requests cost less and make larger files.
        min_size: 1000000
        flush_timeout: 2s

service:
  pipelines:
    logs:
      receivers: [otlp]
      exporters: [otlp_http/lakelet]
    traces:
      receivers: [otlp]
      exporters: [otlp_http/lakelet]
    metrics:
      receivers: [otlp]
      exporters: [otlp_http/lakelet]
