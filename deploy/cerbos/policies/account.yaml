# Written by `uar policy export` from the role table. Remove this line to keep your changes from being overwritten.
apiVersion: api.cerbos.dev/v1
resourcePolicy:
  resource: account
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
    - actions: ["ask-for-reset"]
      effect: EFFECT_ALLOW
      roles: ["anyone"]
    - actions: ["set-password"]
      effect: EFFECT_ALLOW
      roles: ["*"]
      condition:
        match:
          expr: '"own" in R.attr.facts'
    - actions: ["change-keys"]
      effect: EFFECT_ALLOW
      roles: ["*"]
      condition:
        match:
          expr: '"own" in R.attr.facts'
    - actions: ["manage"]
      effect: EFFECT_ALLOW
      roles: ["admin"]
