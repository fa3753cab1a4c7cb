import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readSpec } from '../../src/api-spec/read.js';
import { catalogOf } from '../../src/core/model.js';
import { proxmox } from '../../src/index.js';

const folder = process.env.PERMTREE_CONFORMANCE;
if (!folder) throw new Error('set PERMTREE_CONFORMANCE to the folder of recorded answers');

export const recordedPath = (file) => join(folder, file);
export const recorded = (file) => JSON.parse(readFileSync(recordedPath(file), 'utf8'));

export const API_LIST = recordedPath('proxmox/apidata.js.gz');
export const recordedApi = () => readSpec(readFileSync(API_LIST), catalogOf(proxmox));
