# Written by `uar policy export` from the role table. Remove this line to keep your changes from being overwritten.
apiVersion: api.cerbos.dev/v1
resourcePolicy:
  resource: ticket
  version: default
  rules:
    - actions: ["submit"]
      effect: EFFECT_ALLOW
      roles: ["signed-in"]
    - actions: ["view"]
      effect: EFFECT_ALLOW
      roles: ["admin", "auditor"]
    - actions: ["view"]
      effect: EFFECT_ALLOW
      roles: ["*"]
      condition:
        match:
          expr: '"own" in R.attr.facts'
    - actions: ["view-all"]
      effect: EFFECT_ALLOW
      roles: ["admin", "auditor"]
    - actions: ["comment"]
      effect: EFFECT_ALLOW
      roles: ["admin"]
    - actions: ["comment"]
      effect: EFFECT_ALLOW
      roles: ["*"]
      condition:
        match:
          expr: '"own" in R.attr.facts'
    - actions: ["manage"]
      effect: EFFECT_ALLOW
      roles: ["admin"]
    - actions: ["manage"]
      effect: EFFECT_ALLOW
      roles: ["*"]
      condition:
        match:
          expr: '"own" in R.attr.facts'
