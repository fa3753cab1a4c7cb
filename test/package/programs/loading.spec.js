test.each(require('./entry-points.json'))('%s loads', (name) => {
  // That one is imported for its effect alone.
  expect(Object.keys(require(name)).length > 0).toBe(name !== 'permtree/regex');
});

test('a server with a store answers', async () => {
  expect(await require('./serve.js')()).toBe('{"decision":true} proxmox8');
}, 60_000);
