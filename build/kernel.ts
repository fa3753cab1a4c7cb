import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';
import type { Transform } from 'assemblyscript/transform';

const TARGET = 'src/core/kernel/binary.generated.ts';

/** Compiles `assembly/` and writes the binary into a TypeScript module, so that users need no loader. */
export async function buildKernel(): Promise<Uint8Array> {
  const binary = inlined(await compile());
  const base64 = Buffer.from(binary).toString('base64');
  writeFileSync(TARGET, `// Written by build/kernel.ts.\nexport const KERNEL_BASE64: string =\n  '${base64}';\n`);
  return binary;
}

async function compile(): Promise<Uint8Array> {
  let binary: Uint8Array | undefined;
  const { error } = await asc.main(
    // The kernel manages its own memory and cannot abort, so it takes nothing from AssemblyScript's runtime.
    [
      'assembly/index.ts',
      '--outFile',
      'kernel.wasm',
      '-O3',
      '--runtime',
      'stub',
      '--noAssert',
      '--use',
      'abort=',
      '--enable',
      'simd',
      // For the functions' names, which `inlined` needs and then drops.
      '--debug',
    ],
    {
      transforms: [{ afterCompile: keepOutOfLine } as Transform],
      stderr: process.stderr,
      writeFile: (_name, contents) => {
        if (typeof contents !== 'string') binary = contents;
      },
    },
  );
  if (error || !binary) throw error ?? new Error('the compiler wrote no kernel');
  return binary;
}

/** Node 20 inlines nothing within WASM, and the compiler leaves functions with loops or calls alone. A check has several. */
function inlined(binary: Uint8Array): Uint8Array {
  const module = binaryen.readBinary(binary);
  const { BulkMemory, BulkMemoryOpt, SignExt, SIMD128 } = binaryen.Features;
  module.setFeatures(BulkMemory | BulkMemoryOpt | SignExt | SIMD128);
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  binaryen.setAlwaysInlineMaxSize(3000);
  keepOutOfLine(module);
  module.runPasses(['inlining-optimizing']);
  binaryen.setDebugInfo(false);
  if (!module.validate()) throw new Error('the inlined kernel is not valid');
  return module.emitBinary();
}

/**
 * A function that is tagged `@outOfLine` stays a call. That keeps rare loops, each of which V8 would unroll four times, out
 * of the code that every check runs, and that a server must fetch anew for each request.
 */
function keepOutOfLine(module: binaryen.Module): void {
  for (const file of readdirSync('assembly')) {
    const source = readFileSync(`assembly/${file}`, 'utf8');
    for (const [, name] of source.matchAll(/@outOfLine\s+\*\/\s+(?:export )?function (\w+)/g)) {
      const id = `assembly/${file.replace(/\.ts$/, '')}/${name}`;
      if (!module.getFunction(id)) throw new Error(`${id} is not there to be kept out of line`);
      binaryen.setPassArgument('no-inline', id);
      module.runPasses(['no-inline']);
    }
  }
}
