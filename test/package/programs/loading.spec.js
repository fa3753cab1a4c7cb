test.each(require('./entry-points.json'))('%s loads', (name) => {
  expect(Object.keys(require(name))).not.toEqual([]);
});

test('a server with a store answers', async () => {
  expect(await require('./serve.js')()).toBe('{"decision":true} proxmox8');
}, 60_000);
