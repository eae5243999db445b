# yaml-language-server: $schema=../../schemas/reviews.json
name: Production
resources: [on-call, prod-logs, prod-write]
reviewers: [role:approver]
due: 7 days
onSilence: end
every: 3 months
