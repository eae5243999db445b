# yaml-language-server: $schema=../../schemas/resources.json
name: Change production
description: Restart, scale and repair services.
workflow: temporary
groups: ["CN=prod-write,OU=Groups,DC=uar,DC=local"]
makeGroups: true
longestDuration: 4 hours
policy:
  requires: [on-call]
  agreement: I record each change in the incident's log.
  stages:
    - name: team
      approvers: [role:approver]
      quorum: 2
