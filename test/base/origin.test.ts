import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { parseOrigin, SilenceError, sendGet } from '../../src/base/origin.js';

/** A host that has answered one request, so that the next reuses its connection. `second` answers that one. */
async function hostWith(second) {
  let count = 0;
  const server = createServer((_, response) => (++count === 2 ? second(response, origin) : response.end(`${count}`)));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = parseOrigin(`http://127.0.0.1:${server.address().port}`, {});
  onTestFinished(() => {
    origin.agent.destroy();
    server.close();
  });
  await Promise.all([sendGet(origin, {}).then(text), once(origin.agent, 'free')]);
  return origin;
}

test.each(['destroy', 'resetAndDestroy'])(
  'a request is sent again if the host ends the connection by %s',
  async (how) => {
    const origin = await hostWith(({ socket }) => socket[how]());
    expect(await sendGet(origin, {}).then(text)).toBe('3');
  },
);

test('a request is not sent again once its agent is destroyed', async () => {
  const origin = await hostWith((_, { agent }) => agent.destroy());
  await expect(sendGet(origin, {})).rejects.toThrow('socket hang up');
});

test('silence in the middle of a reply is an error', async () => {
  const origin = await hostWith((response) => response.write('{'));
  await expect(sendGet(origin, { timeout: 100 }).then(text)).rejects.toThrow(SilenceError);
});
