// A small sample of each format that we read, and the way to read it.

import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { readSpec } from '../../src/api-spec/read.js';
import { readPassword } from '../../src/apps/cli/password.js';
import { catalogOf } from '../../src/core/model.js';
import { parseDocument, parsePolicies } from '../../src/document.js';
import { Engine, parseUserCfg, proxmox } from '../../src/index.js';
import { importer as openidcs } from '../../src/systems/openidcs/importer.js';
import { importer as opennebula } from '../../src/systems/opennebula/importer.js';
import { importer as ovirt } from '../../src/systems/ovirt/importer.js';
import { parseTokenCfg } from '../../src/systems/proxmox/token-cfg.js';
import { importer as vergeos } from '../../src/systems/vergeos/importer.js';
import { permtree } from '../support/cli.js';

const example = (...names) => names.map((name) => readFileSync(`examples/${name}`, 'utf8')).join('');
const quiet = (read) => async (bytes) => ({ result: await read(bytes), warnings: [] });

const imported = (importer) => (contents) => {
  const { engine, warnings } = importer([{ name: 'file', contents }]);
  return { result: engine.toConfig(), warnings };
};

const command = (line) => async (bytes) => {
  const { status, stdout, stderr } = await permtree(line.split(' '), bytes);
  if (status === 2) throw new Error(stderr);
  return { result: stdout, warnings: stderr.split('\n').filter(Boolean) };
};

const document = quiet((bytes) => {
  const { model, config } = parseDocument(bytes);
  return new Engine(model, config).toConfig();
});
const spec = quiet((bytes) => readSpec(bytes, catalogOf(proxmox)));
const json = (data) => `${JSON.stringify(data, null, 2)}\n`;

/** Each `text` has an `ë`. A format that `warns` reads on where the others refuse. */
export const FORMATS = {
  'user.cfg': {
    text: 'user:ann@pve:1:0:\nuser:zoë@pve:1:0:\nacl:1:/vms:zoë@pve:PVEAuditor:\n',
    read: (bytes) => {
      const { config, warnings } = parseUserCfg(bytes);
      return { result: config, warnings: warnings.map(({ message }) => message) };
    },
  },
  'user.cfg on the command line': {
    text: 'user:ann@pve:1:0:\nuser:zoë@pve:1:0:\n',
    read: command('--config - export'),
  },
  'a document on the command line': {
    text: 'model: proxmox\nusers: [id: zoë@pve]\n',
    read: command('--config - export'),
  },
  'token.cfg': { text: 'ann@pve!ci 1234\nzoë@pve!ci 5678\n', read: quiet(parseTokenCfg) },
  'a YAML document': { text: example('wiki.yaml').replaceAll('ann', 'zoë'), read: document },
  'a JSON document': { text: json({ model: 'proxmox', users: [{ id: 'zoë@pve' }] }), read: document },
  policies: {
    text: 'id: a\neffect: deny\nsubjects: [zoë@pve]\nprivileges: ["*"]\npaths: ["*"]\n',
    read: quiet(parsePolicies),
  },
  assertions: {
    text: 'tests:\n  - name: zoë\n    subject: joe@pve\n    path: /\n    can: Sys.Modify\n',
    read: command('--config examples/user.cfg test -'),
  },
  'an API spec': {
    text: json({ version: 1, title: 'zoë', endpoints: [{ method: 'GET', path: '/a', permissions: { user: 'all' } }] }),
    read: spec,
  },
  'apidoc.js': {
    text: `const apiSchema = ${json([{ path: '/a', info: { GET: { permissions: { description: 'zoë' } } } }])};\n`,
    read: spec,
  },
  'a call log': {
    text: ['100/config', '101/status/current']
      .map((url) => `::1 - zoë@pve [01/01/2026:00:00:00 +0000] "GET /api2/json/nodes/n1/qemu/${url} HTTP/1.1" 200 1\n`)
      .join(''),
    warns: true,
    read: command('--config examples/user.cfg least-privilege - --subject zoë@pve'),
  },
  'OpenNebula XML': {
    text: example('opennebula/users.xml', 'opennebula/acl.xml').replace('zoé', 'zoë'),
    read: imported(opennebula),
  },
  'oVirt replies': {
    text: example('ovirt/export.json').replaceAll('ann@', 'zoë@'),
    read: imported(ovirt),
  },
  'a VergeOS export': { text: example('vergeos/cloud.json'), read: imported(vergeos) },
  'an OpenIDCS world': {
    text: example('openidcs/world.yaml').replace('rita', 'zoë'),
    read: imported(openidcs),
  },
  'a password': {
    text: "zoë's password\n",
    read: quiet((bytes) => readPassword({ stdin: Readable.from([bytes]) })),
  },
};
