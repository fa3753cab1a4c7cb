// A host's config, over its API.

import { decodeFile } from '../../../../base/decode.js';
import { invalidFile, PermtreeError } from '../../../../base/errors.js';
import { parseJson } from '../../../../base/json.js';
import { quote } from '../../../../base/quote.js';
import { isRecord } from '../../../../base/shape.js';
import { Engine, type Model, type Policy } from '../../../../core/index.js';
import { buildConfig, modelForVersion } from '../access.js';
import { asRow, asRows, type Row, readName, readRows } from '../rows.js';
import { type Client, ReplyError } from './client.js';
import { readConcurrently } from './concurrency.js';
import type { Listener } from './facts.js';
import { requireNothingHidden, requireVisibility } from './visibility.js';

const LISTS = ['/access/users?full=1', '/access/groups', '/access/roles', '/access/acl', '/pools'];

/** Reads the config, and throws unless the token sees all of it. The host's release gives the model, unless one is `asked` for. */
export async function readRemote(
  client: Client,
  asked: Model | undefined,
  { warn, report }: Listener,
): Promise<{ engine: Engine; isPermtree: boolean }> {
  await requireVisibility(client);
  const version = await client.get('/version', asRow);
  const model = modelForVersion(version, asked, warn);
  const [users = [], groups = [], roles = [], acl = [], bare = []] = await readConcurrently(
    'lists',
    LISTS,
    report,
    (path) => client.get(path, asRows),
  );
  const pools = await readConcurrently('pools', bare, report, (row) => withMembers(client, readName(row, 'poolid')));
  const config = buildConfig({ users, groups, roles, pools, acl }, model, warn);
  const isPermtree = version.permtree !== undefined;
  const policies = isPermtree ? await readPolicies(client) : [];
  const engine = new Engine<string>(model, { ...config, policies });
  requireNothingHidden(engine, client.reader);
  return { engine, isPermtree };
}

/** `permtree serve` may have policies, for which Proxmox's API has no list. Its inspector gets them with the config. */
async function readPolicies(client: Client): Promise<Policy[]> {
  const bytes = await client.file('/inspector/config');
  const { config } = bytes ? asRow(parseJson(decodeFile(bytes))) : { config: undefined };
  // It sends a user.cfg only if that can hold everything. The engine checks each policy.
  if (typeof config === 'string') return [];
  if (isRecord(config) && Array.isArray(config.policies)) return config.policies;
  throw new PermtreeError('forbidden', 'this permtree server does not show its policies, and one of them may deny');
}

async function withMembers(client: Client, poolid: string): Promise<Row> {
  const name = encodeURIComponent(poolid);
  const pool = await client
    .get(`/pools?poolid=${name}`, (data) => asRows(data).find((row) => String(row.poolid) === poolid))
    .catch((error) => {
      // A release without nested pools does not take that parameter.
      if (error instanceof ReplyError && error.status === 400) return client.get(`/pools/${name}`, asRow);
      throw error;
    });
  if (pool && readRows(pool, 'members')) return { ...pool, poolid };
  throw invalidFile(`the host does not list the members of pool ${quote(poolid)}`);
}
