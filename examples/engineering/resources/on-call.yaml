# yaml-language-server: $schema=../../schemas/resources.json
name: On call
description: You carry the pager, and can read production without waiting for anyone.
workflow: temporary
groups: ["CN=on-call,OU=Groups,DC=uar,DC=local"]
makeGroups: true
approvers: [role:approver]
longestDuration: 7 days
