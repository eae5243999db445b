# Written by `uar policy export` from the role table. Remove this line to keep your changes from being overwritten.
apiVersion: api.cerbos.dev/v1
resourcePolicy:
  resource: studio
  version: default
  rules:
    - actions: ["view"]
      effect: EFFECT_ALLOW
      roles: ["director", "faculty", "sponsor", "approver", "owner", "auditor", "admin"]
    - actions: ["view"]
      effect: EFFECT_ALLOW
      roles: ["*"]
      condition:
        match:
          expr: '"approver" in R.attr.facts'
