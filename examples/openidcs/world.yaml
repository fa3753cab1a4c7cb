hosts: [docker-01, dev-lxd-01]
roles:
  - name: backups
    desc: Takes backups, and nothing else
    permissions: [vm:read, vm:backup, vm:snapshot]
users:
  - { name: alice, role: user, hosts: [dev-lxd-01] }
  - { name: bob, role: user, hosts: [dev-lxd-01] }
  - { name: olga, role: operator, hosts: all }
  - { name: rita, role: readonly, additionalRoles: [backups], hosts: all }
vms:
  - { name: prod-db, host: docker-01, owner: olga }
  - name: dev-web
    host: dev-lxd-01
    owner: alice
    shares: { bob: read-only }
