apiVersion: 1

providers:
  - name: Lakelet
    folder: Lakelet
    type: file
    options:
      path: ${LAKELET_DASHBOARDS}
