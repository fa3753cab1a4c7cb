import { describe, expect, test } from 'vitest';
import { installRules, OpenNebula, parseExport } from '../../../src/systems/opennebula/index.js';

const parse = (...texts) => parseExport(texts.map((contents, at) => ({ name: `file${at}`, contents })));
const json = (document) => `${JSON.stringify(document, null, 2)}\n`;

const BITS = ['OWNER', 'GROUP', 'OTHER'].flatMap((whose) => ['U', 'M', 'A'].map((right) => `${whose}_${right}`));
const PERMISSIONS = Object.fromEntries(BITS.map((bit, at) => [bit, '110100000'[at]]));
const USER = { ID: '5', GID: '102', GNAME: 'lab', GROUPS: { ID: '102' }, NAME: 'r&d', ENABLED: '1', TEMPLATE: {} };
const VNET = {
  ID: '3',
  UID: '5',
  GID: '102',
  NAME: '{lan}',
  PERMISSIONS,
  CLUSTERS: { ID: ['0', '100'] },
  PARENT_NETWORK_ID: {},
};
const ACL = { ID: '8', USER: '200000066', RESOURCE: '4400000000', RIGHTS: '2', ZONE: '100000000' };

const USERS = `<USER_POOL><USER><ID>5</ID><GID>102</GID><GNAME>lab</GNAME><GROUPS><ID>102</ID></GROUPS>
  <NAME>r&amp;d</NAME><ENABLED>1</ENABLED><TEMPLATE><NOTE><![CDATA[</USER>
{"a": 1}]]></NOTE></TEMPLATE></USER></USER_POOL>\n`;
const HEADER = '  ID     USER RES_VHNIUTGDCOZSvRMAPtB   RID OPE_UMAC  ZONE\n';
const TABLE = `${HEADER}   8     @102     --N----------------     *     -m--    #0\n`;

describe('-j output', () => {
  const pools = [json({ USER_POOL: { USER: [USER] } }), json({ VNET_POOL: { VNET } }), json({ ACL_POOL: { ACL } })];

  test('gives the world', () => {
    const net = {
      type: 'NET',
      id: 3,
      name: '{lan}',
      owner: 5,
      group: 102,
      mode: '640',
      clusters: [0, 100],
      reservation: false,
    };
    expect(parse(...pools)).toEqual({
      warnings: [],
      world: {
        zone: 0,
        users: [{ id: 5, name: 'r&d', groups: [102], enabled: true }],
        objects: [net, { type: 'GROUP', id: 102, name: 'lab' }],
        rules: [{ id: 8, rule: '@102 NET/* MANAGE #0' }],
      },
    });
  });

  test.each([
    ['in one file', pools.join('')],
    ['from show', json({ USER }) + json({ VNET }) + pools[2]],
    ['as a list', json([{ USER }, { VNET }, { ACL }])],
    ['after XML and a table', USERS + TABLE + pools[1]],
    ['before them, with CRLF', (pools[1] + TABLE + USERS).replaceAll('\n', '\r\n')],
    ['with numbers', json({ USER: { ...USER, ID: 5, ENABLED: 1 } }) + pools[1] + pools[2]],
    ['with empty pools', pools.join('') + json({ VM_POOL: {} }) + json({ HOST_POOL: { HOST: [] } })],
    ...[null, '', {}].map((empty) => [
      `with ${JSON.stringify(empty)} for what is absent`,
      json([
        { USER },
        { VNET: { ...VNET, LOCK: empty, PARENT_NETWORK_ID: empty } },
        { ACL: { ...ACL, STRING: empty } },
      ]),
    ]),
  ])('reads the same %s', (_, text) => {
    expect(parse(text)).toEqual(parse(...pools));
  });

  test.each([
    [`${USERS}{"VNET": {,}}`, 'invalid JSON in line 4'],
    [`${json({ USER })}<VNET><ID>3</VNET>`, 'invalid XML in line 14'],
    [json({ USER }).slice(0, -9), 'invalid JSON'],
    ['{"USER": {"ID": "5", "ID": "0"}}', "the key 'ID' is repeated"],
    ['[1]', 'its JSON is not a document'],
    [json({ users: [] }), 'its JSON is not a document'],
    [json({ USER: { ...USER, GROUPS: ['102'] } }), 'GROUPS must hold ID elements'],
    [json({ USER: { ...USER, GROUPS: { id: '0' } } }), "GROUPS must hold ID elements, not 'id'"],
    [json({ USER: { ...USER, ENABLED: null } }), 'ENABLED must be 0 or 1'],
    [`Connecting\n${json({ USER })}`, 'line 1 has text outside'],
  ])('bad export %# is an error', (text, message) => {
    expect(() => parse(text)).toThrow(message);
  });
});

describe('the table of oneacl list', () => {
  const rulesOf = (table) => parse(USERS, table).world.rules;

  test('gives the rules that it was printed from', () => {
    const one = new OpenNebula({
      rules: [...installRules, '#123456 VDC+ZONE/#999 USE+ADMIN *', '@7 HOST/%100 MANAGE'],
    });
    expect(rulesOf(one.ruleTable()).toSorted((a, b) => a.id - b.id)).toEqual(one.rules());
  });

  test.each([
    ['#1234567 VM/* USE', "USER '#1234567'"],
    ['#5 VM/#1234 USE', "RID '#1234'"],
    ['#5 VM/#123456 USE', "RID '#1234'"],
    ['#5 VM/* USE #10000', "ZONE '#1000'"],
  ])('is refused where %s may be cut', (rule, cell) => {
    const table = new OpenNebula({ rules: [rule] }).ruleTable();
    for (const text of [table, table.replace(/ +/g, '\t'), table.replace(/^ +/gm, '')]) {
      expect(() => rulesOf(text)).toThrow(`file1: line 2: ${cell} fills its column`);
    }
  });

  test('may be copied from a terminal or a page', () => {
    const styled = TABLE.replace(/.+/, '\x1b[1m\x1b[4m$&\x1b[0m');
    for (const text of [styled, TABLE.replaceAll(' ', '\xa0')]) expect(rulesOf(text)).toEqual(rulesOf(TABLE));
  });

  test('may have wider columns, and the fewer letters of an older release', () => {
    const table = 'ID USER RES_VHNIUTGDCOZS      RID OPE_UMAC ZONE\n 4   #5     V--I--------  #123456     u---   #0';
    expect(rulesOf(table)).toEqual([{ id: 4, rule: '#5 VM+IMAGE/#123456 USE #0' }]);
  });

  test.each([
    [TABLE.replace('--N-', '-N--'), 'that letter or a dash'],
    [TABLE.replace('    #0', ''), 'line 2: a rule has 6 columns, not 5'],
    [TABLE.replace('  ZONE', ''), 'needs the columns'],
    [TABLE.replace('@102', 'labs'), 'USER must be #ID'],
    [TABLE + TABLE, 'ACL 8: it is already in file1'],
  ])('bad table %# is an error', (table, message) => {
    expect(() => rulesOf(table)).toThrow(message);
  });
});
