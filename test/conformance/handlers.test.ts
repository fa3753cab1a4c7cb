// The calls that Proxmox's own handlers answered, with the built-in list and with a host's.

import { describe, expect, test } from 'vitest';
import { explainCall, leastPrivilege } from '../../src/analysis.js';
import { formatEndpoint, pathParameters } from '../../src/api-spec/api-spec.js';
import { Router } from '../../src/api-spec/router.js';
import { parametersOf, parsePermissions } from '../../src/core/expression/parse.js';
import { catalogOf } from '../../src/core/model.js';
import { Engine, proxmox } from '../../src/index.js';
import { handlers } from '../../src/systems/proxmox/handlers/handlers.js';
import { proxmoxApi, readHost } from '../../src/systems/proxmox/index.js';
import { permtree } from '../support/cli.js';
import { recorded, recordedApi } from './recorded.js';

const { files, cases } = recorded('proxmox/handlers.json');
const { config, host } = readHost(Object.entries(files).map(([name, contents]) => ({ name, contents })));
const APP = 'app@pve';

const lineOf = ({ method, url, params = {} }) =>
  [method, url, ...Object.entries(params).map((pair) => pair.join('='))].join(' ');
const named = (list) => list.map((each) => [lineOf(each), each]);
const [possible, never] = [named(cases.filter(({ enough }) => enough)), named(cases.filter(({ enough }) => !enough))];

function holding(grants) {
  const engine = new Engine(proxmox, config);
  engine.apply(
    grants.flatMap((grant, at) => {
      const [path, privilege] = grant.split(' ');
      return [
        { op: 'addRole', id: `R${at}`, privileges: [privilege] },
        { op: 'grant', path, subject: APP, role: `R${at}`, propagate: false },
      ];
    }),
  );
  return engine;
}

function administrator() {
  const engine = holding([]);
  engine.apply([{ op: 'grant', path: '/', subject: APP, role: 'Administrator' }]);
  return engine;
}

describe.each([
  ['the built-in list', proxmoxApi],
  ["the host's list", recordedApi()],
])('with %s', (_, spec) => {
  const diagnose = (engine, subject, call) => explainCall(engine, spec, subject, call, { host });

  test.each(possible)('%s: each set is allowed, each set less one is denied, and its fix works', (_, call) => {
    for (const set of call.enough.map(Object.keys)) {
      expect([set, diagnose(holding(set), APP, call).verdict]).toEqual([set, 'allowed']);
      for (const left of set) {
        const engine = holding(set.filter((grant) => grant !== left));
        const { verdict, fix } = diagnose(engine, APP, call);
        engine.apply(fix?.changes ?? []);
        expect([left, verdict, diagnose(engine, APP, call).verdict]).toEqual([left, 'denied', 'allowed']);
      }
    }
  });

  test.each(never)('%s: no grant and no token passes', async (line, call) => {
    const wanted = call.rootPasses ? ['root-only', 'root-only', 'allowed'] : ['denied', 'denied', 'denied'];
    const diagnoses = [APP, 'root@pam!full', 'root@pam'].map((subject) => diagnose(administrator(), subject, call));
    expect(diagnoses.map(({ verdict }) => verdict)).toEqual(wanted);
    const { changes, covered } = await leastPrivilege(holding([]), spec, [line], { token: `${APP}!ci`, host });
    if (call.rootPasses) expect([covered, changes, diagnoses[0].fix]).toEqual([0, [], undefined]);
    else expect([covered, diagnoses[2].fix.commands]).toEqual([1, ['pveum pool add absent']]);
  });
});

test.each(possible)('%s: the least for a token makes it pass, and has nothing to spare', async (line, call) => {
  const [engine, token] = [holding([]), `${APP}!ci`];
  const { changes, uncovered, unjudged } = await leastPrivilege(engine, proxmoxApi, [line], { token, host });
  engine.apply(changes);
  const verdict = explainCall(engine, proxmoxApi, token, call, { host }).verdict;
  expect([verdict, uncovered, unjudged]).toEqual(['allowed', [], []]);

  const roles = new Map(engine.toConfig().roles.map(({ id, privileges }) => [id, privileges]));
  const granted = changes
    .filter(({ op, subject }) => op === 'grant' && subject === APP)
    .flatMap(({ path, role }) => (roles.get(role) ?? proxmox.roles[role]).map((privilege) => `${path} ${privilege}`));
  // A token does not own its user's tasks.
  for (const left of call.url.includes('/tasks/') ? [] : granted) {
    const less = holding(granted.filter((grant) => grant !== left));
    expect([left, explainCall(less, proxmoxApi, APP, call, { host }).verdict]).toEqual([left, 'denied']);
  }
  const always = (grant) => call.enough.every((set) => grant in set);
  expect(
    granted.filter((grant) => grant.endsWith(' Datastore.Allocate') && !always(grant) && !/pools/.test(line)),
  ).toEqual([]);
  if (call.params?.pool && call.url.includes('/nodes/')) expect(granted).toContain('/pool/dev VM.Allocate');
});

test.each(possible)('%s: without the host, no set is refused, and none less one is allowed', (_, call) => {
  for (const set of call.enough.map(Object.keys)) {
    const verdictWith = (grants) => explainCall(holding(grants), proxmoxApi, APP, call).verdict;
    expect(verdictWith(set)).toMatch(/^(allowed|handler-checks-more)$/);
    for (const left of set) expect(verdictWith(set.filter((grant) => grant !== left))).not.toBe('allowed');
  }
});

test('what a recording keeps of a call is judged as the call is', () => {
  const [router, engine] = [new Router(proxmoxApi), holding([])];
  for (const call of cases) {
    const { endpoint } = router.match(call.method, call.url);
    const params = Object.fromEntries(Object.entries(call.params ?? {}).map(([name, value]) => [name, `${value}`]));
    const kept = { ...call, params: handlers.scrub(formatEndpoint(endpoint), params) };
    expect(explainCall(engine, proxmoxApi, APP, kept, { host })).toEqual(
      explainCall(engine, proxmoxApi, APP, call, { host }),
    );
    expect(JSON.stringify(kept.params)).not.toContain('example-pass');
  }
});

test('a recording keeps every parameter that a declared check reads', () => {
  const lost = recordedApi().endpoints.flatMap((endpoint) =>
    parametersOf(parsePermissions(endpoint.permissions, catalogOf(proxmox)))
      .filter((name) => !pathParameters(endpoint.path).includes(name))
      .filter((name) => handlers.scrub(formatEndpoint(endpoint), { [name]: 'x' })[name] !== 'x')
      .map((name) => `${formatEndpoint(endpoint)} ${name}`),
  );
  expect(lost).toEqual([]);
});

const refusals = new Set(cases.flatMap(({ enough = [], never }) => never ?? enough.flatMap(Object.values)));

test.each([...refusals])('explain takes %s', async (text) => {
  const { status, stdout, stderr } = await permtree(['--config', '-', 'explain', APP, text], files['user.cfg']);
  if (text === '403 Permission check failed')
    expect([status, stderr]).toEqual([2, expect.stringContaining('explain-call')]);
  else
    expect([status, stdout]).toEqual([1, expect.stringMatching(/root/.test(text) ? /No grant and no token/ : /Fix: /)]);
});
