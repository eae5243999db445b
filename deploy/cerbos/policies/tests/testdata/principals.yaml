principals:
  stranger: {id: "(stranger)", roles: [anyone], attr: {groups: []}}
  student: {id: student, roles: [anyone, signed-in], attr: {groups: []}}
  director: {id: director, roles: [anyone, signed-in, director], attr: {groups: []}}
  owner: {id: owner, roles: [anyone, signed-in, owner], attr: {groups: []}}
  auditor: {id: auditor, roles: [anyone, signed-in, auditor], attr: {groups: []}}
  admin: {id: admin, roles: [anyone, signed-in, admin], attr: {groups: []}}
