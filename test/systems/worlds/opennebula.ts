// Seeded zones of OpenNebula, and changes that mostly suit them.

const LEVELS = ['USE', 'MANAGE', 'ADMIN'];
const MODES = ['600', '600', '640', '660', '644', '000', '400', '124', '777'];
const NAMES = [
  'web',
  'web',
  'db',
  'Müller & Co',
  'a/b',
  '3',
  '#1',
  '@ops',
  'it\'s "x"',
  '*',
  'x!y',
  'tab\there',
  '-f',
  '$(id)',
];
const USER_NAMES = ['ann', 'bob', 'cy', 'cy', 'zoë', '2', '4711', '@ops', 'a!b', "o'neil"];
const GROUPS = [1, 100, 101];
const OWNED = ['VM', 'IMAGE', 'NET', 'TEMPLATE', 'DATASTORE', 'DOCUMENT', 'VROUTER'];

const some = (random, items) => [...new Set([random.pick(items), ...items.filter(() => random.chance(0.25))])];
const idsOf = ({ objects }, type) => objects.filter((object) => object.type === type).map(({ id }) => id);
const pathOf = ({ type, id }) => `/${type}/${id}`;

function rule(random, { users, objects }) {
  const subject = random.pick([
    '*',
    `@${random.pick([...GROUPS, 102])}`,
    `#${random.pick(users).id}`,
    `#${random.below(9)}`,
  ]);
  const object = random.pick(objects.filter(({ type }) => type !== 'HOOK'));
  const [resources, zone] = random.pick([
    [`${[...new Set([object.type, ...(random.chance(0.3) ? ['VM'] : [])])].join('+')}/#${object.id}`, '#0'],
    [`${some(random, [...OWNED, 'USER']).join('+')}/@${random.pick(GROUPS)}`, random.pick(['#0', '*'])],
    [`${some(random, ['HOST', 'NET', 'DATASTORE']).join('+')}/%${random.pick([0, 100])}`, '#0'],
    [`${random.pick([...OWNED, 'HOST', 'USER'])}/*`, random.pick(['#0', '*', '#100'])],
  ]);
  return `${subject} ${resources} ${some(random, [...LEVELS, 'CREATE']).join('+')} ${zone}`;
}

export function world(random) {
  const users = [
    { id: 0, name: 'oneadmin', groups: [0] },
    ...[2, 3, 4, 5, 6].map((id) => ({
      id,
      ...(random.chance(0.9) && { name: random.pick(USER_NAMES) }),
      groups: [...some(random, GROUPS), ...(random.chance(0.1) ? [0] : [])],
      ...(random.chance(0.15) && { enabled: false }),
      ...(random.chance(0.3) && { umask: '137' }),
    })),
  ];
  const owned = Array.from({ length: 10 }, (_, at) => {
    const type = OWNED[at % OWNED.length];
    return {
      type,
      id: Math.floor(at / OWNED.length) + (at % 2) * 2,
      ...(random.chance(0.9) && { name: random.pick(NAMES) }),
      owner: random.below(8),
      group: random.pick([0, ...GROUPS, 102]),
      mode: random.pick(MODES),
      ...((type === 'NET' || type === 'DATASTORE') && { clusters: some(random, [0, 100]) }),
      ...(type === 'NET' && { reservation: random.chance(0.4) }),
      ...(type !== 'DATASTORE' &&
        random.chance(0.25) && { lock: random.pick(LEVELS), lockOwner: random.pick([2, null]) }),
    };
  });
  const objects = [
    { type: 'GROUP', id: 1 },
    { type: 'GROUP', id: 100, name: 'ops' },
    { type: 'GROUP', id: 101, name: random.pick(['web team', 'ops', '100']) },
    { type: 'CLUSTER', id: 0, name: 'default' },
    { type: 'CLUSTER', id: 100, name: random.pick(NAMES) },
    { type: 'HOST', id: 0, name: 'kvm-1', clusters: [100] },
    { type: 'ZONE', id: 0, name: 'OpenNebula' },
    { type: 'HOOK', id: 0, name: 'notify' },
    ...owned,
  ];
  // Two rules with the same subject and selector might be one rule, written in two orders.
  const rules = new Map(
    Array.from({ length: 7 }, () => rule(random, { users, objects })).map((text) => [
      text.replace(/ \S+\/(\S+).*/, ' $1'),
      text,
    ]),
  );
  return { users, objects, rules: [...rules.values()], ...(random.chance(0.3) && { vmActions: { reboot: 'USE' } }) };
}

export function change(random, current) {
  const { users, objects, rules } = current;
  const user = random.pick(users);
  const byAny = ({ id, name }) => (name && random.chance(0.3) ? name : id);
  const group = () => random.pick(idsOf(current, 'GROUP'));
  const owned = objects.filter(({ type }) => OWNED.includes(type));
  const object = pathOf(random.pick(owned.length > 0 ? owned : objects));
  const fresh = `new-${random.below(1000)}`;
  return random.pick([
    () => ({ op: 'addRule', rule: rule(random, current) }),
    () => ({ op: 'addRule', rule: rule(random, current) }),
    () => ({ op: 'removeRule', rule: random.pick(rules)?.[random.pick(['id', 'rule'])] ?? 0 }),
    () => ({ op: 'addUser', name: fresh }),
    () => ({ op: 'addUser', id: 7 + random.below(3), name: random.pick(USER_NAMES), groups: [group(), group()] }),
    () => ({ op: 'updateUser', user: byAny(user), groups: [group(), random.pick([group(), 102])] }),
    () => ({ op: 'updateUser', user: user.id, name: random.pick([...USER_NAMES, '']), enabled: random.chance(0.7) }),
    () => ({ op: 'addGroup', name: fresh }),
    () => ({ op: 'addGroupAdmin', user: byAny(user), group: random.pick(user.groups) }),
    () => ({ op: 'removeGroupAdmin', user: user.id, group: user.groups[0] }),
    () => ({ op: 'addObject', type: random.pick(OWNED), name: random.pick(NAMES), owner: byAny(user) }),
    () => ({ op: 'addObject', type: 'VM', id: random.below(4), owner: user.id }),
    () => ({ op: 'updateObject', object, name: random.pick([...NAMES, '']) }),
    () => ({ op: 'updateObject', object: `/NET/${idsOf(current, 'NET')[0]}`, clusters: some(random, [0, 100]) }),
    () => ({ op: 'chmod', object, mode: random.pick(MODES) }),
    () => ({ op: 'chown', object, owner: byAny(user), group: group() }),
    () => ({ op: 'lock', object, level: random.pick([...LEVELS, 'ALL']), by: user.id }),
    () => ({ op: 'unlock', object }),
    () => ({ op: 'remove', object: pathOf(random.pick(objects)) }),
  ])();
}
