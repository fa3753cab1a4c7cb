import { expect, test } from 'vitest';
import { permtree, shell } from '../support/cli.js';
import { sqlite } from '../support/stores.js';
import { API_LIST, recorded } from './recorded.js';

/** What was wrong in each report, or why nothing was. These are model-labelled, from each scenario's config. */
const CAUSES = {
  'privsep-token-no-acl': /separated token it needs entries of its own, and no entry for dash@pam!widget/,
  'pool-scoped-create': /\/vms\/9002 is not a member of that pool.*pool=images/,
  'vm-monitor-on-pve9': /route-finder lists the unknown privilege 'VM\.Monitor'; PVE 9 removed it/,
  'pveadmin-download-url': /it is not in PVEAdmin.*only Administrator has Sys\.AccessNetwork/s,
  'no-propagate-recipe': /no role 'PVEDataStoreAdmin'; did you mean 'PVEDatastoreAdmin'/,
  'noaccess-two-groups-pool': /cancelled by NoAccess for @coders on \/vms\/411/,
  'oidc-two-at-signs': /^ALLOWED zoe\.sample@example\.org@corp-sso!plan_run/,
};

test.each(recorded('proxmox/reports.json').scenarios)('$name', async (scenario) => {
  const { name, config, subject, path, privilege, held, call, declaredCheckPasses } = scenario;
  const ask = (...args) => permtree(['--config', '-', ...args], config);
  const pairs = Object.entries(call.params).map((pair) => pair.join('='));
  const explained = await ask('explain', subject, path, privilege);
  const called = await ask('explain-call', subject, call.method, call.url, ...pairs, '--api', API_LIST);
  expect([explained.status, /^ALLOWED|^UNDECIDED|passes the declared check/.test(called.stdout)]).toEqual([
    held ? 0 : 1,
    declaredCheckPasses,
  ]);
  for (const { stdout } of [explained, called])
    expect(stdout).toMatch(CAUSES[name] ?? (held ? /^(ALLOWED|UNDECIDED)/ : /Fix:/));
  if (held) return;

  expect(called.stdout).toMatch(/^DENIED|^UNDECIDED|does not see the whole list/);
  const pveum = shell(await sqlite.place());
  await pveum('import -', config);
  await pveum.ok(...explained.stdout.match(/(?<=pveum ).*/g), `check '${subject}' ${path} ${privilege}`);
});

test('with the whole API list, `calls` gives root every endpoint, and a monitoring token those that read', async () => {
  const calls = async (subject) => {
    const args = ['--config', 'examples/user.cfg', 'calls', subject, '--api', API_LIST, '--output-format', 'json'];
    return JSON.parse((await permtree(args)).stdout);
  };
  expect(await calls('root@pam')).toHaveLength(649);
  const open = (await calls('joe@pve!monitoring')).map(({ endpoint }) => endpoint);
  expect(open).toContain('GET /nodes/{node}/qemu/{vmid}/config');
  expect(open).not.toContain('POST /nodes/{node}/qemu/{vmid}/status/start');
});
