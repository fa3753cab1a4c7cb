version: 1
model:
  name: wiki
  privileges: [Page.Read, Page.Write]
  roles:
    Editor: [Page.Read, Page.Write]
  inheritance: cumulative
users:
  - id: ann
entries:
  - { path: /pages, subject: ann, role: Editor }
policies:
  - id: office-only
    effect: deny
    subjects: ["*"]
    privileges: [Page.Write]
    paths: ["/pages/**"]
    conditions:
      ip: { except: [10.0.0.0/8] }
