# Written by `uar policy export` from the role table. Remove this line to keep your changes from being overwritten.
apiVersion: api.cerbos.dev/v1
resourcePolicy:
  resource: request
  version: default
  rules:
    - actions: ["view"]
      effect: EFFECT_ALLOW
      roles: ["admin", "auditor", "requests.read"]
    - actions: ["view"]
      effect: EFFECT_ALLOW
      roles: ["*"]
      condition:
        match:
          expr: '"own" in R.attr.facts || "approver" in R.attr.facts'
    - actions: ["view-all"]
      effect: EFFECT_ALLOW
      roles: ["admin", "auditor", "requests.read"]
    - actions: ["review"]
      effect: EFFECT_ALLOW
      roles: ["admin", "auditor"]
    - actions: ["review"]
      effect: EFFECT_ALLOW
      roles: ["*"]
      condition:
        match:
          expr: '"approver" in R.attr.facts'
    - actions: ["verify"]
      effect: EFFECT_ALLOW
      roles: ["*"]
      condition:
        match:
          expr: '"own" in R.attr.facts'
    - actions: ["withdraw"]
      effect: EFFECT_ALLOW
      roles: ["*"]
      condition:
        match:
          expr: '"own" in R.attr.facts'
    - actions: ["comment"]
      effect: EFFECT_ALLOW
      roles: ["admin"]
    - actions: ["comment"]
      effect: EFFECT_ALLOW
      roles: ["*"]
      condition:
        match:
          expr: '"approver" in R.attr.facts'
    - actions: ["manage"]
      effect: EFFECT_ALLOW
      roles: ["admin"]
