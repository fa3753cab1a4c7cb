// The server really runs, but on a free port.

import { freePort } from '../ports.js';

export default async function stage() {
  const port = await freePort();
  return { env: { no_proxy: '*' }, swaps: { 'permtree serve': `permtree serve --port ${port}`, ':8006': `:${port}` } };
}
