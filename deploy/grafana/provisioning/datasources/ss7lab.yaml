apiVersion: 1

datasources:
  - name: ss7lab
    uid: ss7lab
    type: grafana-postgresql-datasource
    url: postgres:5432
    user: grafana
    isDefault: true
    jsonData:
      database: ss7lab
      # The connection stays within the compose network.
      sslmode: disable
      postgresVersion: 1500
      maxOpenConns: 8
    secureJsonData:
      password: $__file{/run/secrets/grafana-database.password}
