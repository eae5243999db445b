# yaml-language-server: $schema=../../schemas/resources.json
# A professor vouches for each user, and confirms that again every term.
name: Cluster login
description: A shell on the login nodes, and jobs in the general queue.
workflow: sponsored
groups: ["CN=cluster-login,OU=Groups,DC=uar,DC=local"]
makeGroups: true
approvers: [role:sponsor]
