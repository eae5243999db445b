# Written by `uar policy export` from the role table. Remove this line to keep your changes from being overwritten.
apiVersion: api.cerbos.dev/v1
resourcePolicy:
  resource: grant
  version: default
  rules:
    - actions: ["view"]
      effect: EFFECT_ALLOW
      roles: ["admin", "auditor", "grants.read"]
    - actions: ["view"]
      effect: EFFECT_ALLOW
      roles: ["*"]
      condition:
        match:
          expr: '"own" in R.attr.facts || "approver" in R.attr.facts'
    - actions: ["view-all"]
      effect: EFFECT_ALLOW
      roles: ["admin", "auditor", "grants.read"]
    - actions: ["submit"]
      effect: EFFECT_ALLOW
      roles: ["*"]
      condition:
        match:
          expr: '"own" in R.attr.facts'
    - actions: ["manage"]
      effect: EFFECT_ALLOW
      roles: ["admin"]
    - actions: ["revoke"]
      effect: EFFECT_ALLOW
      roles: ["admin"]
    - actions: ["revoke"]
      effect: EFFECT_ALLOW
      roles: ["*"]
      condition:
        match:
          expr: '"own" in R.attr.facts || "approver" in R.attr.facts'
