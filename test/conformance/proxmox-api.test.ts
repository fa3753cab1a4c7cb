import { expect, onTestFinished, test } from 'vitest';
import { formatUserCfg, parseUserCfg, proxmox } from '../../src/index.js';
import { buildServer } from '../../src/server.js';
import { opened } from '../support/stores.js';
import { recorded } from './recorded.js';

const { sequences } = recorded('proxmox/api.json');

/** In the recording, arrays are unordered and secrets are masked. */
function comparable(data) {
  if (Array.isArray(data)) return data.map((item) => JSON.stringify(comparable(item))).sort();
  if (typeof data === 'string') return data.replace(/^[\da-f-]{36}$/, '<secret>');
  if (typeof data !== 'object' || data === null) return data;
  return Object.fromEntries(
    Object.keys(data)
      .sort()
      .map((key) => [key, comparable(data[key])]),
  );
}

const ENCODINGS = {
  form: (params) => ({
    payload: `${new URLSearchParams(params)}`,
    headers: { 'content-type': 'application/x-www-form-urlencoded' },
  }),
  json: (params) => ({ payload: params }),
  query: (params) => ({ query: params }),
};

test('the recording has 1,300 requests', () => {
  expect(sequences.flatMap(({ steps }) => steps)).toHaveLength(1300);
});

test.each(Object.keys(ENCODINGS).flatMap((encoding) => sequences.map((sequence, at) => [at, encoding, sequence])))(
  'api.json, sequence %i, by %s',
  async (_, encoding, { config, steps, final }) => {
    const store = await opened(':memory:');
    await store.replace({ model: proxmox, config: parseUserCfg(config).config });
    const server = await buildServer({ store, authenticate: (request) => request.headers.from });
    onTestFinished(() => server.close());

    for (const step of steps) {
      const { method, url, params } = step;
      const encoded = ENCODINGS[method === 'GET' ? 'query' : encoding](params);
      const reply = await server.inject({
        method,
        url: `/api2/json${url}`,
        ...encoded,
        headers: { ...encoded.headers, from: step.as },
      });
      const { data, message, errors } = reply.json();
      const actual = [
        reply.statusCode,
        comparable(data),
        step.message && message?.trimEnd(),
        Object.keys(errors ?? {}),
      ];
      const expected = [step.status, comparable(step.data ?? null), step.message, Object.keys(step.errors ?? {})];
      expect(actual, JSON.stringify(step)).toEqual(expected);
    }
    expect(formatUserCfg(store.engine.toConfig())).toBe(final);
  },
);
