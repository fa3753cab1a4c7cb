import worker from './worker.mjs';

console.log(await (await worker.fetch()).text());
