import { spawnSync } from 'node:child_process';

const PRELUDE = `
  import * as permtree from 'permtree';
  import { stateOf } from './dist/core/engine.js';
  const attempt = async (step) => {
    try {
      return await step();
    } catch (error) {
      if (error instanceof permtree.PermtreeError) return error.code + ': ' + error.message;
      throw error;
    }
  };
`;

/**
 * What `program` returns in a process of its own, whose heap and WASM memory are capped, in MiB. It is sent as text, so
 * it may use only its argument: the built package, `stateOf`, `attempt` (a result or one of our errors), `load`
 * (for `import()`) and `given`.
 */
export function capped({ heap, wasm = 64, given }, program) {
  const tools = `{ ...permtree, stateOf, attempt, load: (name) => import(name), given: ${JSON.stringify(given)} }`;
  const flags = [`--max-old-space-size=${heap}`, `--wasm-max-mem-pages=${wasm * 16}`, '--expose-gc'];
  const { status, stdout, stderr } = spawnSync(process.execPath, [...flags, '--input-type=module'], {
    input: `${PRELUDE}console.log(JSON.stringify(await (${program})(${tools})));`,
    encoding: 'utf8',
    timeout: 110_000,
  });
  if (status !== 0) throw new Error(`the process ended with status ${status}: ${stderr.slice(0, 2000)}`);
  return JSON.parse(stdout);
}
