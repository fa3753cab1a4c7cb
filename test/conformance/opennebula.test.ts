import { describe, expect, test } from 'vitest';
import { PermtreeError } from '../../src/index.js';
import { installRules, OpenNebula, parseExport } from '../../src/systems/opennebula/index.js';
import { recorded } from './recorded.js';

const { worlds } = recorded('opennebula/cases.json');
const strings = recorded('opennebula/rules.json');
const operations = recorded('opennebula/operations.json');

const USERS = '<USER><ID>0</ID><GID>0</GID><GROUPS/><ENABLED>1</ENABLED></USER>';
const imported = (xml) => parseExport([{ name: 'acl.xml', contents: USERS + xml }], 0);

function succeeds(action) {
  try {
    action();
    return true;
  } catch (error) {
    if (error instanceof PermtreeError) return false;
    throw error;
  }
}

test.each(worlds)('the requests of $name', (world) => {
  const one = new OpenNebula(world);
  for (const [requests, lockExempt] of [
    [world.requests, false],
    [world.lockExemptRequests, true],
  ]) {
    for (const request of requests) {
      const [user, right, type, id, allowed] = request;
      const path = id === null ? `/${type}` : `/${type}/${id}`;
      const privilege = lockExempt && id !== null ? `${right}.exempt` : right;
      const answers = [
        one.can(user, right, { type, id }, { lockExempt }),
        one.engine.explain(`${user}`, path, privilege).allowed,
        one.engine.whoCan(path, privilege).includes(`${user}`),
      ];
      expect(answers, JSON.stringify(request)).toEqual([allowed, allowed, allowed]);
    }
  }
});

describe('rules', () => {
  const faithful = ({ valid, quirk }) => valid && !quirk;

  test.each(strings.rules.filter(faithful))('$rule is stored, listed and imported', ({ rule, string, row, hex }) => {
    const one = new OpenNebula({ rules: [rule] });
    expect(one.rules()).toEqual([{ id: 0, rule: string }]);
    expect(one.ruleTable()).toBe(`${strings.header}\n${row}`);
    const numbers = Object.entries(hex).map(
      ([name, value]) => `<${name.toUpperCase()}>${value}</${name.toUpperCase()}>`,
    );
    expect(imported(`<ACL><ID>0</ID>${numbers.join('')}</ACL>`).world.rules).toEqual(one.rules());
  });

  test.each(strings.rules.filter((each) => !faithful(each)))('$rule is refused', ({ rule }) => {
    expect(() => new OpenNebula().addRule(rule)).toThrow(/^invalid rule/);
  });

  test.each(strings.duplicates)('$second after $first', ({ first, second, secondAccepted }) => {
    const one = new OpenNebula({ rules: [first] });
    expect(succeeds(() => one.addRule(second))).toBe(secondAccepted);
  });

  test('an omitted zone', () => {
    const { zone, rule, string } = strings.omittedZone;
    expect(new OpenNebula({ zone, rules: [rule] }).rules()[0].rule).toBe(string);
  });

  test('the defaults, their table and their XML', () => {
    const one = new OpenNebula({ rules: installRules });
    one.addGroup(100);
    one.addUser({ id: 2, groups: [100] });
    one.addGroupAdmin(2, 100);
    const { bootstrap, newGroup100, user2AdminOfGroup100 } = strings.defaults;
    expect(one.rules().map(({ rule }) => rule)).toEqual([...bootstrap, ...newGroup100, ...user2AdminOfGroup100]);
    one.addRule('@106 IMAGE/#31 USE');
    expect(one.ruleTable().split('\n')).toEqual(strings.listing.table);
    expect(new OpenNebula(imported(strings.listing.xml).world).rules()).toEqual(one.rules());
  });
});

test.each(operations.steps)(
  'step %#: $action by $user',
  ({ action, user, type, before, to, level, enableOther, ok, after }) => {
    const { zone, users, rules } = operations;
    const target = { type, id: 1 };
    const one = new OpenNebula({
      zone,
      users,
      rules,
      enableOther,
      objects: [{ ...target, owner: 3, group: 100, ...before }],
    });
    expect(succeeds(() => one[action](user, target, to ?? level))).toBe(ok);
    expect(one.object(target)).toMatchObject(after);
  },
);

test.each(operations.umask)('umask %#: $umask on a $type', ({ type, owner, group, enableOther, umask, mode }) => {
  expect(new OpenNebula({ umask, enableOther }).addObject({ type, id: 1, owner, group }).mode).toBe(mode);
});
