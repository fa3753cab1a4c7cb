import { gunzipSync } from 'node:zlib';
import { decodeFile, tooLarge } from '../base/decode.js';
import { PermtreeError } from '../base/errors.js';
import { parseJson } from '../base/json.js';
import { LIMITS } from '../base/limits.js';
import type { Catalog } from '../core/index.js';
import type { ApiSpec } from './api-spec.js';
import { parseApidoc } from './apidoc.js';
import { validateSpec } from './validate.js';

/** The spec in a file's contents: our JSON format, or Proxmox's `apidoc.js`. Either may be gzipped. */
export function readSpec(input: string | Uint8Array, catalog: Catalog): ApiSpec {
  const text = decodeFile(typeof input === 'string' ? input : decompress(input));
  if (text.trim() === '') throw new PermtreeError('invalid-file', 'it is empty');
  if (text.trimStart().startsWith('{')) return validateSpec(parseJson(text), catalog);
  const spec = parseApidoc(text);
  if (spec) return spec;
  throw new PermtreeError('invalid-file', "neither an API spec (a JSON object) nor Proxmox's apidoc.js or apidata.js");
}

function decompress(bytes: Uint8Array): Uint8Array {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: LIMITS.inputBytes });
  } catch (error) {
    if (error instanceof RangeError) throw tooLarge();
    throw new PermtreeError('invalid-file', `the gzip data is damaged: ${(error as Error).message}`);
  }
}
