import { writeSync } from 'node:fs';
import type { Streams } from './invocation.js';

const STDOUT = 1;

/**
 * Standard output. Node loads its streams and its sockets to make `process.stdout`, which takes a twentieth of a short
 * command. So text is written directly, until the reader is not ready for more. A Windows console needs the stream.
 */
export function directOutput(onError: (error: NodeJS.ErrnoException) => void): Streams['stdout'] {
  const open = (): NodeJS.WriteStream => process.stdout.on('error', onError);
  let stream = process.platform === 'win32' ? open() : undefined;
  return {
    write(text: string): void {
      if (stream) return void stream.write(text);
      let rest: Uint8Array = Buffer.from(text);
      try {
        while (rest.length > 0) rest = rest.subarray(writeSync(STDOUT, rest));
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code === 'EAGAIN') stream = open();
        else onError(error as NodeJS.ErrnoException);
        stream?.write(rest);
      }
    },
  };
}
