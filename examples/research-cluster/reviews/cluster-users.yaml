# yaml-language-server: $schema=../../schemas/reviews.json
name: Cluster users
resources: [cluster-login]
reviewers: [sponsor]
due: 14 days
onSilence: keep
every: 1 year
