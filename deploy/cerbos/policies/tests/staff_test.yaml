name: Staff
resources:
  request: {kind: request, id: r1, attr: {facts: []}}
  task: {kind: task, id: t1, attr: {facts: []}}
  grant: {kind: grant, id: g1, attr: {facts: []}}
  account: {kind: account, id: ada, attr: {facts: []}}
  audit: {kind: audit, id: "*", attr: {facts: []}}
  settings: {kind: settings, id: "*", attr: {facts: []}}
  workflow: {kind: workflow, id: internal, attr: {facts: []}}
tests:
  - name: An auditor reads, and changes nothing
    input:
      principals: [auditor]
      resources: [request, task, account, audit, settings, workflow]
      actions: [view, manage, publish, decide, comment, withdraw, set-password]
    expected:
      - {principal: auditor, resources: [request, account, audit, settings, workflow], actions: {view: EFFECT_ALLOW}}
  - name: Of those who neither hold nor approve a grant, only an admin ends it
    input: {principals: [stranger, student, director, owner, auditor, admin], resources: [grant], actions: [revoke]}
    expected:
      - {principal: admin, resource: grant, actions: {revoke: EFFECT_ALLOW}}
  - name: An owner changes workflows, and sees nobody's request
    input: {principals: [owner], resources: [request, task, audit, settings, workflow], actions: [view, publish, decide, manage]}
    expected:
      - {principal: owner, resource: workflow, actions: {view: EFFECT_ALLOW, publish: EFFECT_ALLOW}}
  - name: Not even an admin chooses someone else's password
    input: {principals: [admin], resources: [account], actions: [manage, set-password]}
    expected:
      - {principal: admin, resource: account, actions: {manage: EFFECT_ALLOW}}
