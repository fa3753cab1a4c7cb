import { expect, test } from 'vitest';
import { parseCall } from '../../src/analysis/calls/lines.js';
import { answerTopic, parseTopics } from '../../src/analysis/paste/answers.js';
import { explainCall, leastPrivilege } from '../../src/analysis.js';
import { proxmoxApi } from '../../src/systems/proxmox/index.js';
import { hostWith } from '../systems/proxmox/hosts.js';
import { damaged, fuzz, ifOurs, orRefused } from './fuzz.js';

const CALLS = [
  'PUT /nodes/a/qemu/200/config net0=virtio,bridge=edge,tag=3,trunks=5;8-9 scsi1=ssd:8,import-from=hdd:vm-210-disk-0',
  'POST /nodes/a/qemu vmid=400 pool=shop usb0=mapping=key cpu=custom-fast tags=a;billing cdrom=isos:iso/a.iso start=1',
  'PUT /nodes/a/lxc/300/config features=nesting=0 mp0=ssd:subvol-310-disk-0,mp=/a delete=net0,swap',
  'POST /nodes/a/vzdump vmid=200,300 storage=nas fleecing=1,storage=ssd',
  'DELETE /nodes/a/storage/nas/content/nas:backup/vzdump-qemu-200-2030.vma',
];
const WORDS = [',bridge=', ',file=', ',host=', ' delete=', ' pool=', '{vmid}', '/dev/x', ',media=cdrom', '-'];

test('whatever a damaged call says, a fix that is offered makes it pass', () =>
  fuzz(damaged(CALLS, WORDS, 3), 600, (line) => {
    const [{ engine, host }, call] = [hostWith(), parseCall(line)];
    const diagnose = () => call && orRefused(() => explainCall(engine, proxmoxApi, 'bot@pve', call, { host }));
    const { verdict, fix } = diagnose() ?? {};
    expect(verdict).not.toBe('allowed');
    if (!fix) return false;
    engine.apply(fix.changes);
    expect(diagnose().verdict).toMatch(/^(allowed|handler-checks-more)$/);
    return true;
  }));

const RECORDING = `#: guest 200 {"type":"qemu","options":{"scsi0":"ssd:vm-200-disk-0"},"snapshots":{"s":{"net0":"bridge=b"}}}
POST /nodes/a/qemu/200/clone newid=400 pool=shop snapname=s
#: status 403
PUT /nodes/a/qemu/400/config scsi0=hdd:8 delete=net0
#: own-task UPID:a:1:2:3:qmclone:200:ann@pve:
GET /nodes/a/tasks/UPID:a:1:2:3:qmclone:200:ann@pve:/status`;

test('a damaged recording gives a script that the engine takes, and leaves it as it was', () =>
  fuzz(damaged([RECORDING], ['null', '"pending":', '[]', '#: unread\n', ...WORDS], 3), 600, async (text) => {
    const { engine, host } = hostWith();
    const before = engine.toConfig();
    const grants = await leastPrivilege(engine, proxmoxApi, [text], { token: 'bot@pve!ci', host }).catch(ifOurs);
    expect(engine.toConfig()).toEqual(before);
    engine.apply(grants?.changes ?? []);
    return grants?.uncovered.length === 0;
  }));

const TEXTS = [
  '│ Error: 403 Permission check failed (\\/vms\\/200, VM.Audit|VM.Console)',
  "Permission check failed (/, Sys.Modify for modifying tag 'a') or (pool 'x' does not exist)",
  '{"errors":{"skiplock":"Only root may use this option."}} (mount point type bind is only allowed for root@pam)',
  "missing: [Sys.Console VM.Monitor] missing privileges to access a:vm-1-disk-0 invalid privilege 'VM.X'",
  "['or',['perm','/nodes/a',['Sys.Modify','Sys.Audit'],any => 1],['perm-modify','/vms/200']]",
  '::1 - bot@pve [01/01/2030:00:00:00 +0000] "GET /api2/json/nodes/a/qemu/200/config HTTP/1.1" 403 -',
];

test('no damaged error is allowed to someone who holds nothing', () => {
  const { engine, host } = hostWith();
  const asking = { engine, subject: 'bot@pve', spec: proxmoxApi, options: { host } };
  return fuzz(damaged(TEXTS, ['\\u0028', '\\', ', ', '|', '["and",', 'null'], 3), 2000, (text) => {
    const answers =
      orRefused(() =>
        parseTopics(text)
          .filter(({ kind }) => kind !== 'call')
          .map((topic) => answerTopic(topic, asking)),
      ) ?? [];
    expect(answers.filter(({ allowed }) => allowed)).toEqual([]);
    return answers.length > 0;
  });
});
