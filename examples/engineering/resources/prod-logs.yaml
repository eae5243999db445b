# yaml-language-server: $schema=../../schemas/resources.json
name: Production logs
description: Read the logs and the state of production.
workflow: temporary
groups: ["CN=prod-logs,OU=Groups,DC=uar,DC=local"]
makeGroups: true
longestDuration: 8 hours
policy:
  # An incident cannot wait for an approver to wake up.
  automatic: [holds:on-call]
  stages:
    - name: team
      approvers: [role:approver]
