# UNTESTED: no cluster has run this. It is the lab of deploy/lab, with a pod for each service.
# docs/deploy.md says how to make the image, the secrets and the config map that it needs.
apiVersion: v1
kind: List
items:
  - apiVersion: v1
    kind: Service
    metadata: { name: link }
    spec:
      selector: { ss7lab: link }
      ports: [{ name: api, port: 7700 }, { name: card, port: 7801 }]
  - apiVersion: apps/v1
    kind: Deployment
    metadata: { name: link }
    spec: &deployment
      # A point's state is in one process, so two must never run at once.
      replicas: 1
      strategy: { type: Recreate }
      selector: { matchLabels: { ss7lab: link } }
      template:
        metadata: { labels: { ss7lab: link } }
        spec: &pod
          automountServiceAccountToken: false
          enableServiceLinks: false
          securityContext: { runAsNonRoot: true, fsGroup: 7700 }
          volumes:
            - { name: lab, configMap: { name: ss7lab-lab } }
            - { name: secrets, secret: { secretName: ss7lab, defaultMode: 0440 } }
          containers:
            - &container
              name: ss7lab
              image: registry.example.org/ss7lab
              command: [ss7lab, serve, --lab, /etc/ss7lab/lab.toml, --listen, "0.0.0.0:7700"]
              args: [link]
              env:
                - { name: SS7LAB_TLS_CA, value: /secrets/ca.pem }
                - { name: SS7LAB_TLS_CLIENT_CA, value: /secrets/ca.pem }
                - { name: SS7LAB_TLS_CERT, value: /secrets/cert.pem }
                - { name: SS7LAB_TLS_KEY, value: /secrets/key.pem }
              volumeMounts:
                - { name: lab, mountPath: /etc/ss7lab }
                - { name: secrets, mountPath: /secrets }
              readinessProbe:
                exec: { command: [ss7lab, health] }
                timeoutSeconds: 20
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: { drop: [ALL] }

  - apiVersion: v1
    kind: Service
    metadata: { name: network }
    spec: { selector: { ss7lab: network }, ports: [{ port: 7700 }] }
  - apiVersion: apps/v1
    kind: Deployment
    metadata: { name: network }
    spec:
      <<: *deployment
      selector: { matchLabels: { ss7lab: network } }
      template:
        metadata: { labels: { ss7lab: network } }
        spec:
          <<: *pod
          containers: [{ <<: *container, args: [network] }]

  - apiVersion: v1
    kind: Service
    metadata: { name: tester }
    spec: { selector: { ss7lab: tester }, ports: [{ port: 7700 }] }
  - apiVersion: apps/v1
    kind: Deployment
    metadata: { name: tester }
    spec:
      <<: *deployment
      selector: { matchLabels: { ss7lab: tester } }
      template:
        metadata: { labels: { ss7lab: tester } }
        spec:
          <<: *pod
          containers: [{ <<: *container, args: [tester] }]

  - apiVersion: v1
    kind: Service
    metadata: { name: tcap }
    spec: { selector: { ss7lab: tcap }, ports: [{ port: 7700 }] }
  - apiVersion: apps/v1
    kind: Deployment
    metadata: { name: tcap }
    spec:
      <<: *deployment
      selector: { matchLabels: { ss7lab: tcap } }
      template:
        metadata: { labels: { ss7lab: tcap } }
        spec:
          <<: *pod
          containers: [{ <<: *container, args: [tcap] }]

  - apiVersion: v1
    kind: Service
    metadata: { name: conformance }
    spec: { selector: { ss7lab: conformance }, ports: [{ port: 7700 }] }
  - apiVersion: apps/v1
    kind: Deployment
    metadata: { name: conformance }
    spec:
      <<: *deployment
      selector: { matchLabels: { ss7lab: conformance } }
      template:
        metadata: { labels: { ss7lab: conformance } }
        spec:
          <<: *pod
          containers: [{ <<: *container, args: [conformance] }]

  - apiVersion: v1
    kind: Service
    metadata: { name: results }
    spec: { selector: { ss7lab: results }, ports: [{ port: 7700 }] }
  - apiVersion: apps/v1
    kind: Deployment
    metadata: { name: results }
    spec:
      <<: *deployment
      selector: { matchLabels: { ss7lab: results } }
      template:
        metadata: { labels: { ss7lab: results } }
        spec:
          <<: *pod
          containers:
            - <<: *container
              args: [results]
              envFrom: [{ secretRef: { name: ss7lab-database } }]

  - apiVersion: v1
    kind: Service
    metadata: { name: omap }
    spec: { selector: { ss7lab: omap }, ports: [{ port: 7700 }] }
  - apiVersion: apps/v1
    kind: Deployment
    metadata: { name: omap }
    spec:
      <<: *deployment
      selector: { matchLabels: { ss7lab: omap } }
      template:
        metadata: { labels: { ss7lab: omap } }
        spec:
          <<: *pod
          containers:
            - <<: *container
              args: [omap, --token-file, /secrets/control.token, --read-token-file, /secrets/read.token]
