apiVersion: 1

providers:
  - name: ss7lab
    type: file
    options:
      path: /etc/grafana/dashboards
