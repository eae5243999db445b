# Written by `uar policy export` from the role table. Remove this line to keep your changes from being overwritten.
apiVersion: api.cerbos.dev/v1
resourcePolicy:
  resource: batch
  version: default
  rules:
    - actions: ["view"]
      effect: EFFECT_ALLOW
      roles: ["admin", "auditor"]
    - actions: ["view"]
      effect: EFFECT_ALLOW
      roles: ["*"]
      condition:
        match:
          expr: '"own" in R.attr.facts'
    - actions: ["manage"]
      effect: EFFECT_ALLOW
      roles: ["admin"]
