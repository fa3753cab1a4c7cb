import { describe, expect, test } from 'vitest';
import { parseCall } from '../../../src/analysis/calls/lines.js';
import { callLines } from '../../../src/analysis/text/calls.js';
import { checkAssertions, explainCall, leastPrivilege } from '../../../src/analysis.js';
import { proxmox, proxmox8 } from '../../../src/index.js';
import { proxmoxApi } from '../../../src/systems/proxmox/index.js';
import { grantsIn, hostWith } from './hosts.js';

const full = (line) => line.replace('~', '/nodes/a');
const diagnose = ({ engine, host }, line, subject = 'bot@pve') =>
  explainCall(engine, proxmoxApi, subject, parseCall(full(line)), { host });
const SHORT = { Space: 'Datastore.AllocateSpace', Use: 'SDN.Use', Map: 'Mapping.Use' };
const expanded = (grants) =>
  grants
    .split(', ')
    .filter(Boolean)
    .map((grant) =>
      grant
        .replace(/^\d/, '/vms/$&')
        .replace(/^[a-z]/, '/storage/$&')
        .replace(/ (\w+)$/, (_, name) => ` ${SHORT[name] ?? `VM.Config.${name}`}`),
    )
    .sort();
const withAdministrator = (files) => {
  const world = hostWith([], files);
  world.engine.apply([{ op: 'grant', path: '/', subject: 'bot@pve', role: 'Administrator' }]);
  return world;
};

const TASK = 'UPID:a:00000001:00000002:00000003:qmstart:200';
const BACKUP = 'nas:backup/vzdump-qemu-200-2030_01_01-00_00_00.vma.zst';

test.each([
  ['PUT ~/qemu/200/config memory=1 cores=2 vga=std name=x', '200 Memory, 200 CPU, 200 HWType, 200 Options'],
  ['PUT ~/qemu/200/config startup=order=1 sshkeys=k', '200 Options, / Sys.Modify, 200 Cloudinit'],
  ['PUT ~/qemu/200/config vmstatestorage=hdd', '200 Disk, hdd Space'],
  [
    'PUT ~/qemu/200/config net0=virtio,bridge=edge,tag=3',
    '200 Network, /sdn/zones/public/edge/3 Use, /sdn/zones/localnetwork/vmbr0 Use',
  ],
  [
    'PUT ~/qemu/200/config net2=e1000,bridge=constructor,trunks=1-2',
    '200 Network, /sdn/zones/localnetwork/constructor/1 Use, /sdn/zones/localnetwork/constructor/2 Use',
  ],
  ['PUT ~/qemu/200/config delete=net1', '200 Network, /sdn/zones/public/edge Use'],
  ['PUT ~/qemu/200/config?delete=cores&delete=memory', '200 CPU, 200 Memory'],
  ['PUT ~/qemu/200/config delete=cores delete=memory', '200 CPU, 200 Memory'],
  ['PUT ~/qemu/200/config scsi1=volume=hdd:32', '200 Disk, hdd Space'],
  ['PUT ~/qemu/200/config ide2=ssd:cloudinit', '200 CDROM, 200 Cloudinit'],
  ['PUT ~/qemu/200/config scsi0=cdrom,media=cdrom', '200 CDROM, 200 Disk, / Sys.Console'],
  ['PUT ~/qemu/200/config cdrom=isos:iso/a.iso', '200 CDROM, isos Datastore.Audit'],
  ['PUT ~/qemu/200/config scsi1=dir:210/vm-200-disk-0.qcow2', '200 Disk, dir Datastore.Audit, 210 Disk'],
  ['PUT ~/qemu/200/config scsi1=ssd:base-210-disk-0/vm-200-disk-5', '200 Disk'],
  ['PUT ~/qemu/200/config scsi1=dir:snippets/x', '200 Disk, dir Datastore.Allocate'],
  ['PUT ~/qemu/200/config scsi1=ssd:0,import-from=ssd:base-210-disk-0', '200 Disk, ssd Space, 210 VM.Clone'],
  ['PUT ~/qemu/200/config delete=unused0', '200 Disk, hdd Space'],
  ['PUT ~/qemu/200/unlink idlist=unused1', '200 Disk'],
  ['PUT ~/qemu/210/config usb0=spice', '210 HWType, /mapping/usb/key Map'],
  ['PUT ~/qemu/210/config cpu=custom-fast,flags=+aes', '210 CPU'],
  [
    'PUT ~/qemu/200/config cpu=custom-fast rng0=/dev/hwrng virtiofs0=docs',
    '200 CPU, 200 HWType, 200 Disk, /mapping/cpu/fast Map, /mapping/hwrng Map, /mapping/dir/docs Map',
  ],
  ['PUT ~/qemu/200/config tags=web,Billing', '200 Options, / Sys.Modify'],
  ['PUT ~/qemu/200/config memory=1 skiplock=0', '200 Memory'],
  [
    'POST ~/qemu vmid=400 pool=shop memory=1 tags=a start=1 scsi0=ssd:8',
    '/pool/shop VM.Allocate, /pool/shop Memory, /pool/shop VM.PowerMgmt, 400 Options, ssd Space',
  ],
  ['POST ~/qemu vmid=400 ha-managed=1 storage=ssd scsi0=8', '400 VM.Allocate, / Sys.Console, ssd Space'],
  [
    'POST ~/lxc vmid=400 ostemplate=isos:vztmpl/a.tar password=x start=1',
    '400 VM.Allocate, isos Datastore.Audit, local Space',
  ],
  [
    'POST ~/lxc vmid=400 ostemplate=ssd:vztmpl/a.tar rootfs=ssd:4 unprivileged=no',
    '400 VM.Allocate, 400 Disk, ssd Space, / Sys.Modify',
  ],
  ['PUT ~/lxc/300/config hostname=h swap=1 cores=1 tty=1', '300 Network, 300 Memory, 300 CPU, 300 Options'],
  ['PUT ~/lxc/300/config features=nesting=on tty=1', '300 Options'],
  ['PUT ~/lxc/300/config delete=features tty=1', '300 Options, 300 VM.Allocate'],
  ['POST ~/qemu/200/clone newid=400', '200 VM.Clone, 400 VM.Allocate, ssd Space, /sdn/zones/localnetwork/vmbr0 Use'],
  ['POST ~/qemu/200/clone newid=400 snapname=old', '200 VM.Clone, 400 VM.Allocate, hdd Space'],
  [
    'POST ~/qemu/210/clone newid=400 pool=shop storage=nas',
    '210 VM.Clone, /pool/shop VM.Allocate, nas Space, /mapping/cpu/fast Map, /mapping/usb/key Map',
  ],
  ['POST ~/lxc/300/clone newid=400', '300 VM.Clone, 400 VM.Allocate, ssd Space'],
  ['PUT ~/lxc/300/resize disk=rootfs size=+1G', '300 Disk, 300 Options, ssd Space'],
  ['POST ~/qemu/200/move_disk disk=scsi0 target-vmid=220', '200 Disk, 220 Disk, ssd Space'],
  [
    'POST ~/qemu/210/migrate target=b targetstorage=ssd:nas,1',
    '210 VM.Migrate, 210 Disk, nas Space, ssd Space, hdd Space',
  ],
  ['POST ~/lxc/300/migrate target=b target-storage=nas', '300 VM.Migrate, 300 Disk, nas Space'],
  ['POST ~/qemu/200/status/suspend todisk=1', '200 VM.PowerMgmt, 200 Disk, ssd Space'],
  ['POST ~/qemu/220/status/suspend todisk=1', '220 VM.PowerMgmt, 220 Disk, local Space'],
  ['POST ~/qemu/200/snapshot/old/rollback start=1', '200 VM.Snapshot, 200 VM.PowerMgmt'],
  [`GET ~/storage/nas/content/${BACKUP}`, 'nas Space, 200 VM.Backup'],
  ['DELETE ~/storage/pbs/content/backup/ct/300/2030-01-01T00:00:00Z', 'pbs Space, 300 VM.Backup'],
  ['DELETE ~/storage/isos/content/iso/a.iso', 'isos Datastore.Allocate'],
  ['DELETE ~/storage/nas/prunebackups vmid=200', 'nas Space, 200 VM.Backup'],
  [`GET ~/vzdump/extractconfig volume=${BACKUP}`, 'nas Space, 200 VM.Backup'],
  [
    'POST ~/vzdump vmid=200;300 ionice=7 stop=1 fleecing=1,storage=ssd',
    '200 VM.Backup, 300 VM.Backup, local Space, ssd Space, / Sys.Modify, /nodes/a Sys.Modify',
  ],
  ['POST /cluster/backup pool=lab storage=nas', '/ Sys.Modify, nas Datastore.Allocate, /pool/lab VM.Backup'],
  [`GET ~/tasks/${TASK}:ann@pve:/log`, '/nodes/a Sys.Audit'],
  ['PUT /pools/shop vms=210 allow-move=1', '/pool/shop Pool.Allocate, /pool/lab Pool.Allocate, 210 VM.Allocate'],
])('%s takes just %s', async (line, takes) => {
  const grants = expanded(takes);
  expect(diagnose(hostWith(grants), line).verdict).toBe('allowed');
  for (const left of grants) {
    const world = hostWith(grants.filter((grant) => grant !== left));
    const { verdict, fix } = diagnose(world, line);
    world.engine.apply(fix.changes);
    expect([left, verdict, diagnose(world, line).verdict]).toEqual([left, 'denied', 'allowed']);
  }
  const { engine, host } = hostWith();
  const { changes } = await leastPrivilege(engine, proxmoxApi, [full(line)], { token: 'bot@pve!ci', host });
  expect(grantsIn(changes, 'bot@pve!ci')).toEqual(grants);
});

test.each([
  ['PUT ~/qemu/200/config args=-S made-up=1', ['args', 'made-up']],
  ['PUT ~/qemu/200/config delete=hookscript', ['deleting hookscript']],
  ['PUT ~/qemu/200/config scsi1=/dev/sdb', ['scsi1']],
  ['PUT ~/qemu/200/config scsi1=/srv/x:vm-200-cloudinit', ['scsi1']],
  ['PUT ~/qemu/200/config hostpci0=mapping=gpu,romfile=a', ['hostpci0']],
  ['PUT ~/qemu/220/config hostpci0=mapping=gpu delete=serial0', ['the present serial0', 'the present hostpci0']],
  ['POST ~/qemu/220/clone newid=400', ["the source's hostpci0"]],
  ['POST ~/qemu vmid=400 archive=/tmp/a.vma', ['archive']],
  ['PUT ~/lxc/300/config features=nesting=1,keyctl=0 mp0=/srv,mp=/a dev0=/dev/x', ['features', 'mp0', 'dev0']],
  ['PUT ~/lxc/310/config features=nesting=1', ['features']],
  ['POST ~/qemu/200/status/reset skiplock=true', ['skiplock']],
  ['POST ~/qemu/200/status/start stateuri= force-cpu=x', ['stateuri', 'force-cpu']],
  ['POST ~/qemu/200/status/shutdown keepActive=1', ['keepActive']],
  ['POST ~/qemu/200/status/resume nocheck=1', ['nocheck']],
  ['POST ~/qemu/200/migrate target=b migration_type=insecure', ['migration_type']],
  ['PUT /cluster/backup/job script=/bin/x', ['script']],
])('%s is for root in person', (line, causes) => {
  const [user, token, root] = ['bot@pve', 'root@pam!all', 'root@pam'].map((who) =>
    diagnose(withAdministrator(), line, who),
  );
  expect([user.verdict, token.verdict, root.verdict, user.fix]).toEqual([
    'root-only',
    'root-only',
    'allowed',
    undefined,
  ]);
  expect(user.reserved.map(({ because }) => because)).toEqual(causes);
});

test.each([
  'net0=virtio,bridge=../x',
  'net0=virtio,bridge={vmid}',
  'net0=virtio,bridge=a,bridge=b',
  'net0=virtio,bridge=a,tag=0',
  'net0=virtio,bridge=a,trunks=1-9999',
  'net0=virtio,bridge=a net0=virtio,bridge=b',
  'usb0=mapping=a/b',
  'scsi1=ssd:iso/../vm-999-disk-0',
  'scsi1=ssd:1,file=hdd:1',
  'scsi1=32',
  'memory=1 skiplock=perhaps',
])('%s is malformed for everyone, and has no fix', (pairs) => {
  for (const who of ['bot@pve', 'root@pam'])
    expect(diagnose(withAdministrator(), `PUT ~/qemu/200/config ${pairs}`, who)).toMatchObject({
      verdict: 'denied',
      isMalformed: true,
      fix: undefined,
    });
});

describe('with a fact missing', () => {
  test.each([
    ['PUT ~/qemu/999/config scsi0=ssd:8', 'nodes/a/qemu-server/999.conf'],
    ['PUT ~/lxc/200/config features=nesting=1', 'nodes/a/lxc/200.conf'],
    ['POST ~/qemu/200/clone newid=400 snapname=gone', 'nodes/a/qemu-server/200.conf'],
    ['PUT ~/qemu/200/resize disk=scsi9', 'nodes/a/qemu-server/200.conf'],
    ['POST ~/qemu/210/status/suspend todisk=1', "'statestorage' would settle it"],
    ['POST ~/vzdump all=1', 'Each guest takes VM.Backup'],
    ['PUT ~/qemu/200/config revert=net1', "'revert'"],
    [`POST ~/qemu vmid=400 archive=${BACKUP}`, 'inside the backup'],
  ])('%s is left open, and names %s', (line, cause) => {
    const { verdict, notes } = diagnose(withAdministrator(), line);
    expect([verdict, notes.join()]).toEqual(['handler-checks-more', expect.stringContaining(cause)]);
    expect(diagnose(hostWith(), line).verdict).toBe('denied');
  });

  test.each([
    ['/sdn/zones/public/edge SDN.Use', 'handler-checks-more'],
    ['/sdn/zones/localnetwork/edge SDN.Use', 'handler-checks-more'],
    ['/sdn/zones/public/other SDN.Use', 'denied'],
  ])('a bridge of an unknown zone, with %s: %s', (grant, wanted) => {
    const { engine } = hostWith(['/vms/400 VM.Allocate', '/vms/400 VM.Config.Network', grant]);
    const { verdict, notes } = diagnose({ engine }, 'POST ~/qemu vmid=400 net0=virtio,bridge=edge');
    expect([verdict, notes]).toEqual([wanted, [expect.stringContaining('sdn/vnets.cfg')]]);
  });

  test('a call that needs no fact is decided without a host', () => {
    const { engine } = hostWith(['/vms/200 VM.Config.Memory']);
    expect(
      ['memory=1', 'cores=1'].map((pair) => diagnose({ engine }, `PUT ~/qemu/200/config ${pair}`).verdict),
    ).toEqual(['allowed', 'denied']);
  });
});

test.each([
  ['user-allow=free', 'web;new', [], 'allowed'],
  ['user-allow=none', 'web', [], 'allowed'],
  ['user-allow=none,user-allow-list=new', 'web;new', [], 'denied'],
  ['user-allow=none', 'web;new', ['/ Sys.Modify'], 'allowed'],
  ['user-allow=list,user-allow-list=new', 'web;new', [], 'allowed'],
  ['user-allow=list,user-allow-list=new', 'new', [], 'denied'],
  ['user-allow=existing', 'web;shared', [], 'denied'],
  ['user-allow=existing', 'web;shared', ['/vms/210 VM.Audit'], 'allowed'],
  ['user-allow=existing', 'web;new', ['/vms/210 VM.Audit'], 'denied'],
])('under %s, tags=%s with %j: %s', (access, tags, more, wanted) => {
  const world = hostWith(['/vms/200 VM.Config.Options', ...more], { 'datacenter.cfg': `user-tag-access: ${access}` });
  expect(diagnose(world, `PUT ~/qemu/200/config tags=${tags}`).verdict).toBe(wanted);
});

test.each([
  [`vmid=200 force=1 archive=${BACKUP}`, '/vms/200 VM.Backup', 'handler-checks-more'],
  [`vmid=200 archive=${BACKUP}`, '/vms/200 VM.Backup', 'denied'],
  ['vmid=200 force=1', '/vms/200 VM.Backup', 'denied'],
  [`vmid=220 force=1 archive=${BACKUP}`, '/vms/220 VM.Backup', 'denied'],
])('a restore with %s, given %s: %s', (pairs, grant, wanted) => {
  expect(diagnose(hostWith([grant]), `POST ~/qemu ${pairs}`).verdict).toBe(wanted);
});

test.each([
  ['bot@pve', 'bot@pve', 'allowed'],
  ['bot@pve', 'bot@pve!ci', 'allowed'],
  ['bot@pve!ci', 'bot@pve!ci', 'allowed'],
  ['bot@pve!ci', 'bot@pve', 'denied'],
])('%s, for a task of %s: %s', (subject, owner, wanted) => {
  expect(diagnose(hostWith(), `DELETE ~/tasks/${TASK}:${owner}:`, subject).verdict).toBe(wanted);
});

test('a pool that does not exist refuses root too, and the fix makes it', () => {
  const [world, line] = [hostWith(), 'POST ~/qemu vmid=400 pool=new/team'];
  expect(diagnose(world, line, 'root@pam')).toMatchObject({
    verdict: 'denied',
    fix: { commands: ['pveum pool add new', 'pveum pool add new/team'] },
  });
  world.engine.apply(diagnose(world, line).fix.changes);
  expect(diagnose(world, line).verdict).toBe('allowed');
});

test('the advice to name a pool comes before the grant', () => {
  const world = hostWith(['/mapping/cpu/fast Mapping.Use', '/mapping/usb/key Mapping.Use']);
  world.engine.apply(
    ['/pool/lab', '/storage'].map((path) => ({ op: 'grant', path, subject: 'bot@pve', role: 'PVEAdmin' })),
  );
  const text = callLines(diagnose(world, 'POST ~/qemu/210/clone newid=400'), proxmox).join('\n');
  expect(text).toMatch(/First: pass pool=lab\. The call then needs no grant\..*Fix: /s);
  expect(diagnose(world, 'POST ~/qemu/210/clone newid=400 pool=lab').verdict).toBe('allowed');
});

test('it says what asks for each privilege, and all that is missing', () => {
  const { handlerCheck, missing } = diagnose(
    hostWith(['/vms/200 VM.Config.Network']),
    'PUT ~/qemu/200/config memory=1 net0=virtio',
  );
  expect(handlerCheck.operands.map(({ because, passes }) => [because, passes])).toEqual([
    ['memory', false],
    ['net0', true],
    ['the present net0', false],
  ]);
  expect(missing.map(({ privilege }) => privilege)).toEqual(['VM.Config.Memory', 'SDN.Use']);
});

test('a trunk of every VLAN is decided and fixed', () => {
  const { verdict, missing } = diagnose(
    hostWith(['/vms/200 VM.Config.Network']),
    'PUT ~/qemu/200/config net3=virtio,bridge=b,trunks=1-4094',
  );
  expect([verdict, missing.length]).toEqual(['denied', 4094]);
});

test("an auditor sees a storage's ISO images, and none of its backups", () => {
  const world = hostWith();
  world.engine.apply([{ op: 'grant', path: '/', subject: 'bot@pve', role: 'PVEAuditor' }]);
  const list = (query) => diagnose(world, `GET ~/storage/nas/content${query}`);
  expect([list('?content=iso').verdict, list('').filters.map(({ shows }) => shows)]).toEqual([
    'allowed',
    ['all', 'none', 'none', 'none'],
  ]);
  const backups = list('?content=backup');
  expect(callLines(backups, proxmox).join('\n')).toMatch(
    /^ALLOWED.*does not see the whole list.*none of the backups, so that list is empty.*lacks VM\.Backup/s,
  );
  world.engine.apply(backups.fix.changes);
  expect([list('?content=backup').filters, world.engine.can('bot@pve', '/storage/nas', 'Datastore.Allocate')]).toEqual([
    [{ items: 'backups', shows: 'all' }],
    false,
  ]);
});

test.each([
  ['PUT ~/qemu/200/config net3=virtio', 'allowed', 'root-only'],
  ['POST ~/lxc vmid=400 ostemplate=isos:vztmpl/a.tar features=nesting=1', 'allowed', 'root-only'],
  ['GET ~/replication', 'allowed', 'handler-checks-more'],
  ['POST /cluster/replication id=200-0', 'handler-checks-more', 'allowed'],
])('for an administrator, %s is %s on PVE 9 and %s on PVE 8', (line, ...verdicts) => {
  const worlds = [hostWith(), hostWith([], {}, proxmox8)];
  for (const { engine } of worlds)
    engine.apply([{ op: 'grant', path: '/', subject: 'bot@pve', role: 'Administrator' }]);
  expect(worlds.map((world) => diagnose(world, line).verdict)).toEqual(verdicts);
});

test.each([
  ['PUT ~/qemu/200/config delete=scsi0 force=1', '200 Disk', 'denied'],
  ['PUT ~/qemu/200/config ide2=ssd:vm-210-cloudinit', '200 CDROM, 200 Cloudinit', 'denied'],
  [
    'PUT ~/qemu/200/config scsi1=ssd:0,import-from=dir:import/a.ova/1.vmdk',
    '200 Disk, ssd Space, dir Datastore.Audit',
    'denied',
  ],
  ['POST ~/lxc vmid=400 storage=ssd rootfs=8', '400 VM.Allocate, 400 Disk, ssd Space', 'root-only'],
  ['GET /access/permissions', '', 'allowed'],
  ['GET /access/permissions userid=root@pam', '', 'denied'],
  ['POST ~/qemu/200/firewall/rules source=10.0.0.0/8 dest=+office', '200 Network', 'allowed'],
  ['POST ~/qemu/200/firewall/rules source=+sdn/edge-all', '200 Network', 'handler-checks-more'],
  ['PUT ~/qemu/200/firewall/rules/0 enable=1', '200 Network', 'handler-checks-more'],
  ['GET ~/lxc/900/config', '900 VM.Audit', 'handler-checks-more'],
  ['GET ~/lxc/900/config', '900 VM.Audit, 900 Options', 'allowed'],
  ['GET ~/lxc/901/config', '901 VM.Audit', 'denied'],
  ['GET ~/lxc/902/pending', '902 VM.Audit', 'allowed'],
  ['PUT ~/qemu/903/config tags=Billing;Billing', '903 Options', 'denied'],
])('%s with "%s" is %s', (line, grants, verdict) => {
  const world = hostWith(expanded(grants), {
    'nodes/a/lxc/901.conf': 'rootfs: ssd:vm-901-disk-0\nlxc.environment.runtime: KEY=hunter2',
    'nodes/a/lxc/902.conf': 'rootfs: ssd:vm-902-disk-0',
    'nodes/a/qemu-server/903.conf': 'tags: Billing',
  });
  expect(diagnose(world, line).verdict).toBe(verdict);
  expect(JSON.stringify(world.host)).not.toContain('hunter2');
});

test('the rules are for Proxmox alone, not for another API with the same paths', () => {
  const { engine } = hostWith(['/vms/200 VM.Config.CPU']);
  const call = parseCall('PUT /nodes/a/qemu/200/config memory=1');
  expect(explainCall(engine, { ...proxmoxApi, basePath: '/v1' }, 'bot@pve', call).verdict).toBe('handler-checks-more');
});

test('assertions go by the host', () => {
  const { engine, host } = hostWith(['/vms/220 VM.Config.HWType']);
  const assertions = [{ subject: 'bot@pve', 'cannot-call': 'PUT /nodes/a/qemu/220/config delete=serial0' }];
  const passed = (options) => checkAssertions(engine, assertions, { spec: proxmoxApi, ...options })[0].passed;
  expect([passed({ host }), passed({})]).toEqual([true, false]);
});

test('a move between pools is left open if their members are not all known', () => {
  const { engine, host } = withAdministrator();
  const verdicts = [200, 210].map(
    (id) => diagnose({ engine, host: { ...host, lacksPools: true } }, `PUT /pools/shop vms=${id} allow-move=1`).verdict,
  );
  expect(verdicts).toEqual(['handler-checks-more', 'allowed']);
});

test('it names only what the handler wants of a declared choice, and a likely slip', () => {
  const { missing } = diagnose(hostWith(), 'PUT ~/qemu/200/config memory=1');
  const { reserved } = diagnose(hostWith(), 'PUT ~/qemu/200/config memroy=1');
  expect([missing.map(({ privilege }) => privilege), reserved[0].instead]).toEqual([
    ['VM.Config.Memory'],
    expect.stringContaining('memory'),
  ]);
});
