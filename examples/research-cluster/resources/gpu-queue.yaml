# yaml-language-server: $schema=../../schemas/resources.json
name: GPU queue
description: Jobs on the GPU nodes. It ends when your cluster login does.
workflow: temporary
groups: ["CN=cluster-gpu,OU=Groups,DC=uar,DC=local"]
makeGroups: true
longestDuration: 14 days
policy:
  requires: [cluster-login]
  stages:
    - name: operators
      approvers: [role:approver]
    - name: faculty
      approvers: [role:faculty]
      longerThan: 2 days
