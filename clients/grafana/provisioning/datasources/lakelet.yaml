# Grafana's own three data sources, pointed at Lakelet. docs/grafana.md has the steps.
# Grafana fills in LAKELET_URL and LAKELET_KEY from its environment, and reads $$ as one dollar sign.
apiVersion: 1

datasources:
  - name: Lakelet metrics
    uid: lakelet-metrics
    type: prometheus
    access: proxy
    url: ${LAKELET_URL}/prometheus
    jsonData:
      httpHeaderName1: X-API-Key
      httpMethod: POST
      prometheusType: Prometheus
      prometheusVersion: 3.0.0
      # How often OpenTelemetry's SDKs export by default. Lower it if yours export more often.
      timeInterval: 60s
      manageAlerts: false
      exemplarTraceIdDestinations:
        - name: trace_id
          datasourceUid: lakelet-traces
    secureJsonData:
      httpHeaderValue1: ${LAKELET_KEY}

  - name: Lakelet logs
    uid: lakelet-logs
    type: loki
    access: proxy
    url: ${LAKELET_URL}
    jsonData:
      httpHeaderName1: X-API-Key
      manageAlerts: false
      derivedFields:
        - name: Trace
          matcherType: label
          matcherRegex: trace_id
          datasourceUid: lakelet-traces
          url: $${__value.raw}
    secureJsonData:
      httpHeaderValue1: ${LAKELET_KEY}

  - name: Lakelet traces
    uid: lakelet-traces
    type: jaeger
    access: proxy
    url: ${LAKELET_URL}/jaeger
    jsonData:
      httpHeaderName1: X-API-Key
      nodeGraph:
        enabled: true
      tracesToLogsV2:
        datasourceUid: lakelet-logs
        spanStartTimeShift: -5m
        spanEndTimeShift: 5m
        customQuery: true
        query: '{service_name=~".+"} | trace_id="$${__trace.traceId}"'
    secureJsonData:
      httpHeaderValue1: ${LAKELET_KEY}
