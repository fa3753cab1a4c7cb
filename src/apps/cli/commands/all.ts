import type { Command } from 'commander';
import type { Invocation } from '../invocation.js';
import { createProgram } from '../program.js';
import { addAdministration } from './administration.js';
import { addAnalysis } from './analysis.js';
import { addApply } from './apply.js';
import { addBackup } from './backup.js';
import { addCheck } from './check.js';
import { addCompletion } from './completion.js';
import { addExport } from './export.js';
import { addImport } from './import.js';
import { addInit } from './init.js';
import { addInspect } from './inspect.js';
import { addLog } from './log.js';
import { addPermissions } from './permissions.js';
import { addPolicy } from './policy.js';
import { addRecord } from './record.js';
import { addServe } from './serve.js';
import { addTree } from './tree.js';

/** Every command and option. */
export function buildProgram(invocation: Invocation): Command {
  const program = createProgram(invocation);
  const { user, token } = addAdministration(program, invocation);
  addPermissions(user, token, invocation);
  addPolicy(program, invocation);
  addTree(program, invocation);
  addApply(program, invocation);
  addCheck(program, invocation);
  addAnalysis(program, invocation);
  addInit(program, invocation);
  addImport(program, invocation);
  addExport(program, invocation);
  addBackup(program, invocation);
  addLog(program, invocation);
  addInspect(program, invocation);
  addServe(program, invocation);
  addRecord(program, invocation);
  addCompletion(program, invocation);
  return program;
}
