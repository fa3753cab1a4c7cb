import { Controller, Get, Module, Param, Post, Req } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import type { Caller } from 'permtree/express';
import { Permit, PermtreeGuard } from './permissions.js';

@Controller('vms')
class Vms {
  @Post(':vmid/start')
  @Permit({ check: ['perm', '/vms/{vmid}', ['VM.PowerMgmt']] })
  start(@Param('vmid') vmid: string): string {
    return `started ${vmid}`;
  }

  @Post()
  @Permit({ check: ['perm', '/vms/{vmid}', ['VM.Allocate']] }, { body: ['vmid'] })
  create(): string {
    return 'created';
  }

  @Get()
  @Permit({ user: 'all' })
  list(@Req() { caller }: { caller: Caller }): number[] {
    return caller.filter([100, 101], 'VM.Audit', (vmid) => `/vms/${vmid}`);
  }

  /** It declares nothing, so nobody may call it. */
  @Get('forgotten')
  forgotten(): string {
    return 'served';
  }
}

@Module({ controllers: [Vms], providers: [{ provide: APP_GUARD, useClass: PermtreeGuard }] })
export class App {}
