// `leastPrivilege` over calls that depend on each other, on their host, and on who made them.

import { describe, expect, test } from 'vitest';
import { explainCall, leastPrivilege } from '../../src/analysis.js';
import { proxmoxApi } from '../../src/systems/proxmox/index.js';
import { grantsIn, hostWith } from '../systems/proxmox/hosts.js';

const TOKEN = 'bot@pve!ci';

async function least(text, options = {}, { engine, host } = hostWith()) {
  const grants = await leastPrivilege(engine, proxmoxApi, [text.replaceAll('~', '/api2/json/nodes/a')], {
    token: TOKEN,
    host,
    ...options,
  });
  return { ...grants, granted: grantsIn(grants.changes, TOKEN) };
}

describe('a guest that the run makes', () => {
  const LIFE = `PUT ~/qemu/400/config net0=bridge=edge
    POST ~/qemu/400/snapshot snapname=s
    POST ~/qemu/400/move_disk disk=scsi0 storage=hdd
    PUT ~/qemu/400/resize disk=scsi0
    PUT ~/qemu/400/config delete=unused0
    POST ~/qemu/400/status/start
    DELETE ~/qemu/400`;
  const OWN = ['VM.Allocate', 'VM.Config.Disk', 'VM.Config.Network', 'VM.PowerMgmt', 'VM.Snapshot'];
  const REST = [
    '/sdn/zones/localnetwork/vmbr0 SDN.Use',
    '/sdn/zones/public/edge SDN.Use',
    '/storage/hdd Datastore.AllocateSpace',
    '/storage/ssd Datastore.AllocateSpace',
    '/vms/200 VM.Clone',
  ];

  test('is followed from call to call', async () => {
    const { granted, uncovered, unjudged, notes } = await least(`POST ~/qemu/200/clone newid=400\n${LIFE}`);
    expect([granted, uncovered, unjudged]).toEqual([[...REST, ...OWN.map((each) => `/vms/400 ${each}`)], [], []]);
    expect(notes).toEqual([expect.stringContaining('those on /vms/400 last for one run')]);
  });

  test('in a pool gets its privileges there, so the next run may have another id', async () => {
    const { granted, covered, notes } = await least(`POST ~/qemu/200/clone newid=400 pool=shop\n${LIFE}`);
    expect([granted, covered, notes]).toEqual([[...OWN.map((each) => `/pool/shop ${each}`), ...REST], 8, []]);
  });

  test.each([
    ['it is taken out of the pool', 'PUT /pools/shop vms=400 delete=1'],
    ['it is destroyed', 'DELETE ~/qemu/400'],
  ])('needs its own entries once %s', async (_, leaving) => {
    const { granted } = await least(`POST ~/qemu vmid=400 pool=shop\n${leaving}\nGET ~/qemu/400/config`);
    expect(granted).toContain('/vms/400 VM.Audit');
  });

  test.each([
    ['', [expect.stringContaining('destroys its guest')]],
    [' pool=shop', []],
  ])('can be made anew, with "%s", only if its entries outlive it', async (pool, reasons) => {
    const create = `POST ~/qemu vmid=400${pool}`;
    const { uncovered } = await least(`${create}\nDELETE ~/qemu/400\n#: status 500\nGET ~/qemu/400/config\n${create}`);
    expect(uncovered.map(({ reason }) => reason)).toEqual(reasons);
  });

  test('is not there if the call failed, nor known if it is restored', async () => {
    for (const making of [
      '#: status 500\nPOST ~/qemu vmid=400 scsi0=ssd:8',
      'POST ~/qemu vmid=400 archive=nas:backup/x',
    ]) {
      const { uncovered } = await least(`${making}\nPUT ~/qemu/400/resize disk=scsi0`);
      expect(uncovered.at(-1).reason).toContain('400.conf');
    }
  });

  test('keeps what a snapshot had, and what a container is', async () => {
    const { granted, uncovered } = await least(`POST ~/lxc vmid=400 storage=ssd unprivileged=0
      POST ~/lxc/400/snapshot snapname=s
      POST ~/lxc/400/move_volume volume=rootfs storage=hdd delete=1
      POST ~/lxc/400/snapshot/s/rollback
      PUT ~/lxc/400/config features=nesting=1`);
    expect([granted.includes('/ Sys.Modify'), uncovered.map(({ reason }) => reason)]).toEqual([
      true,
      [expect.stringMatching(/^features: root@pam only/)],
    ]);
  });
});

test('a pool is made by the script, unless the run makes it', async () => {
  const making = async (lines) => (await least(lines)).commands.filter((line) => line.includes('pool add'));
  const create = 'POST ~/qemu vmid=400 pool=new\nPOST ~/qemu/400/status/start';
  expect([await making(create), await making(`POST /pools poolid=new\n${create}`)]).toEqual([
    ['pveum pool add new'],
    [],
  ]);
  expect((await least(`POST /pools poolid=new\n${create}`)).covered).toBe(3);
});

describe('a run that rearranges pools', () => {
  test('needs the pool that it takes its own guest from', async () => {
    const { granted } = await least(
      'POST ~/qemu vmid=400 pool=lab\nPUT /pools poolid=shop vms=400 allow-move=1\nGET ~/qemu/400/config',
    );
    expect(granted).toEqual([
      '/pool/lab Pool.Allocate',
      '/pool/lab VM.Allocate',
      '/pool/shop Pool.Allocate',
      '/pool/shop VM.Audit',
    ]);
  });

  test('cannot count on the pool that a guest has left', async () => {
    const world = hostWith();
    world.engine.apply(
      ['bot@pve', TOKEN].map((subject) => ({ op: 'grant', path: '/pool/lab', subject, role: 'PVEAdmin' })),
    );
    const { granted, uncovered } = await least(
      'PUT /pools poolid=lab vms=210 delete=1\nPOST ~/qemu/210/status/stop',
      {},
      world,
    );
    expect([granted, uncovered]).toEqual([expect.arrayContaining(['/vms/210 VM.PowerMgmt']), []]);
  });

  test.each([
    ['DELETE /pools/shop\nPOST ~/qemu vmid=400 pool=shop', 'deletes its pool'],
    ['POST /pools poolid=new\nDELETE /pools/new\nPOST ~/qemu vmid=400 pool=new', 'deletes its pool'],
    ['POST /pools poolid=new\nDELETE /pools poolid=new\nPOST /pools poolid=new', 'destroys its guest or pool'],
  ])('%j is not covered', async (lines, reason) => {
    const { uncovered, commands } = await least(lines);
    expect([uncovered.map((each) => each.reason), commands.join()]).toEqual([
      [expect.stringContaining(reason)],
      expect.not.stringContaining('pool add'),
    ]);
  });
});

test('a guest with no id is in no pool', async () => {
  expect((await least('POST ~/qemu pool=shop\nPOST ~/qemu pool=shop')).covered).toBe(2);
});

test('a note on what a guest was counts for more than the host, which is left as it is', async () => {
  const world = hostWith();
  const before = structuredClone(world.host);
  const note = '#: guest 200 {"type":"qemu","options":{"scsi0":"old:vm-200-disk-0"}}';
  const { granted } = await least(`${note}\nPUT ~/qemu/200/resize disk=scsi0\nDELETE ~/qemu/200`, {}, world);
  expect([granted[0], world.host]).toEqual(['/storage/old Datastore.AllocateSpace', before]);
});

test.each([
  ['#: guest 200 {"type":"qemu","options":{"net0":1}}', 'unreadable lines'],
  ['#: guest 200 {"type":"qe', 'unreadable lines'],
  ['#: later-kind 1', 'unreadable lines'],
  ['#: unread', 'GET /version'],
])('%s is not passed over', async (note, endpoint) => {
  expect((await least(`${note}\nGET /version`)).uncovered).toMatchObject([{ endpoint }]);
});

test("the client's own tasks will be the token's own", async () => {
  const upid = 'UPID:a:00000001:00000002:00000003:qmstart:200:ann@pve:';
  const poll = `GET ~/tasks/${upid}/status`;
  const granted = async (text) => (await least(text)).granted;
  expect([
    await granted(`#: own-task ${upid}\n${poll}`),
    await granted(`192.0.2.1 - ann@pve [01/01/2030:00:00:00 +0000] "${poll} HTTP/1.1" 200 9`),
    await granted(poll),
  ]).toEqual([[], [], ['/nodes/a Sys.Audit']]);
});

test('a list gets the read rights that make it whole, marked as such, and no others', async () => {
  const world = hostWith();
  const lines =
    'GET /cluster/resources?type=vm\nPUT ~/qemu/200/config memory=1\nGET ~/storage/nas/content?content=backup';
  const { granted, changes, notes, unjudged } = await least(lines, {}, world);
  expect(granted).toEqual([
    '/storage/nas Datastore.Audit',
    '/vms VM.Audit',
    '/vms/200 VM.Audit',
    '/vms/200 VM.Config.Memory',
  ]);
  expect([notes[0], unjudged.map(({ reason }) => reason)]).toEqual([
    expect.stringContaining('VM.Audit on /vms is there to make a list whole'),
    [expect.stringContaining('lists only the backups')],
  ]);
  world.engine.apply(changes);
  const { filters } = explainCall(world.engine, proxmoxApi, TOKEN, {
    method: 'GET',
    url: '/cluster/resources?type=vm',
  });
  expect(filters).toEqual([{ items: 'guests', shows: 'all' }]);
});

test('a working token is left alone if no call can be covered', async () => {
  const { changes, uncovered } = await least('GET /version\nPUT ~/qemu/200/config args=-S memory=1', {
    token: 'root@pam!all',
  });
  expect([changes, uncovered.map(({ reason }) => reason)]).toEqual([
    [],
    [expect.stringMatching(/^args: root@pam only/)],
  ]);
});

test('a sign-in is no call for a token', async () => {
  const { uncovered, covered, notes } = await least('POST /access/ticket username= password=\nGET /version');
  expect([uncovered, covered, notes]).toEqual([[], 1, [expect.stringContaining('does not sign in')]]);
});

describe('a log', () => {
  const line = (address, who, call, status = 200) =>
    `${address} - ${who} [01/01/2030:00:00:00 +0000] "${call} HTTP/1.1" ${status} -`;
  const [own, other] = ['ann@pve', 'eve@pve'].map((who) => (address) => line(address, who, 'GET /api2/json/version'));
  const upload = line('192.0.2.1', '-', 'POST ~/storage/isos/upload', 403);

  test.each([
    ['its one user, later', [upload, own('192.0.2.1')], 'covered'],
    ['two users', [own('192.0.2.1'), other('192.0.2.1'), upload], 'reported'],
    ['no user', [own('192.0.2.2'), upload], 'reported'],
    ['another user', [own('192.0.2.2'), other('192.0.2.1'), upload], 'left out'],
  ])('with a refused upload from an address of %s', async (_, lines, fate) => {
    const { granted, uncovered, notes } = await least(lines.join('\n'), { subject: 'ann@pve' });
    expect([granted, uncovered.length, /upload was refused/.test(notes.join())]).toEqual(
      fate === 'covered'
        ? [['/storage/isos Datastore.AllocateTemplate'], 0, true]
        : [[], Number(fate === 'reported'), false],
    );
  });

  test('is read behind a syslog prefix, without its address, and around what is no call', async () => {
    const read = (id) => line('::ffff:192.0.2.1', 'ann@pve', `GET ~/qemu/${id}/config`);
    const { granted, uncovered } = await least(
      [
        `Jan  1 00:00:00 a pveproxy[812]: ${read(200)}`,
        '...',
        read(210).replace(/^\S+ /, ''),
        '::ffff:192.0.2.1 - - [01/01/2030:00:00:00 +0000] "-" 500 -',
        read(220).replace(/^\S+ - /, ''),
      ].join('\n'),
    );
    expect([granted, uncovered]).toEqual([[200, 210, 220].map((id) => `/vms/${id} VM.Audit`), []]);
  });

  test('may repeat a call after another has destroyed its guest', async () => {
    const [read, destroy] = ['GET ~/qemu/200/config', 'DELETE ~/qemu/200'].map((call) =>
      line('192.0.2.1', 'ann@pve', call),
    );
    const { covered, uncovered } = await least([read, read, destroy, read].join('\n'));
    expect([covered, uncovered.map(({ count }) => count)]).toEqual([3, [1]]);
  });

  test('has no bodies, so a change is not judged by defaults', async () => {
    const { granted, uncovered } = await least(line('192.0.2.1', 'ann@pve', 'POST ~/vzdump'));
    expect([granted, uncovered[0].reason]).toEqual([[], expect.stringContaining('permtree record')]);
  });
});
