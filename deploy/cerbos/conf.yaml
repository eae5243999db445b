# From this folder: cerbos server --config=conf.yaml
server:
  httpListenAddr: "127.0.0.1:3592"
  grpcListenAddr: "127.0.0.1:3593"
engine:
  # Without it, a rule that denies is skipped when its condition reads a missing attribute.
  strictEvaluation: true
storage:
  driver: disk
  disk:
    directory: policies
    watchForChanges: true
telemetry:
  disabled: true
