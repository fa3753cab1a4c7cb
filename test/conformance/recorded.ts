import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';

const folder = process.env.PERMTREE_CONFORMANCE;
if (!folder) throw new Error('set PERMTREE_CONFORMANCE to the folder of recorded answers');

export const recordedPath = (file) => join(folder, file);
export const recorded = (file) => JSON.parse(readFileSync(recordedPath(file), 'utf8'));

/** The `permissions` of each of Proxmox's endpoints, by `METHOD path`. */
export function recordedPermissions() {
  const script = gunzipSync(readFileSync(recordedPath('proxmox/apidata.js.gz'))).toString();
  const flatten = (nodes) =>
    nodes.flatMap(({ path, info = {}, children = [] }) => [
      ...Object.entries(info).map(([method, { permissions }]) => [`${method} ${path}`, permissions]),
      ...flatten(children),
    ]);
  return new Map(flatten(JSON.parse(script.slice(script.indexOf('['), script.lastIndexOf(']') + 1))));
}
