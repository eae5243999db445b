# Whatever a test asks and does not expect is expected to be denied.
name: Requests and decisions
resources:
  own_request: {kind: request, id: r1, attr: {facts: [own]}}
  request_to_approve: {kind: request, id: r2, attr: {facts: [approver]}}
  other_request: {kind: request, id: r3, attr: {facts: []}}
  addressed_task: {kind: task, id: t1, attr: {facts: [approver]}}
  other_task: {kind: task, id: t2, attr: {facts: []}}
  public_form: {kind: form, id: external, attr: {facts: [public]}}
  members_form: {kind: form, id: temporary, attr: {facts: []}}
tests:
  - name: A requester sees and withdraws their own request, and never the reviewers' side of it
    input: {principals: [student], resources: [own_request, other_request], actions: [view, review, withdraw, comment, manage]}
    expected:
      - {principal: student, resource: own_request, actions: {view: EFFECT_ALLOW, withdraw: EFFECT_ALLOW}}
  - name: A role opens only the requests that are addressed to it
    input: {principals: [director], resources: [request_to_approve, other_request], actions: [view, review, comment, withdraw, manage]}
    expected:
      - {principal: director, resource: request_to_approve, actions: {view: EFFECT_ALLOW, review: EFFECT_ALLOW, comment: EFFECT_ALLOW}}
  - name: A task is decided by those it asks, or by an admin
    input: {principals: [director, admin], resources: [addressed_task, other_task], actions: [decide]}
    expected:
      - {principal: director, resource: addressed_task, actions: {decide: EFFECT_ALLOW}}
      - {principal: admin, resources: [addressed_task, other_task], actions: {decide: EFFECT_ALLOW}}
  - name: A stranger sends only public forms
    input: {principals: [stranger], resources: [public_form, members_form, other_request, other_task], actions: [submit, decide, review]}
    expected:
      - {principal: stranger, resource: public_form, actions: {submit: EFFECT_ALLOW}}
