name: office-restarts
roles: [readonly]
effect: allow
actions: [vm:power]
resources: [vm:prod-*]
conditions:
  time: { weekday: [1, 2, 3, 4, 5], hour: [8, 17] }
  ip: { cidr: [10.0.0.0/8] }
---
name: delete-needs-mfa
roles: [operator]
effect: deny
actions: [vm:delete, host:delete]
resources: ["*"]
conditions: { mfa: false }
