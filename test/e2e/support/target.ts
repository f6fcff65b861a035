import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { lacksLinux } from '../../support/needs.ts';
import { test as base } from './app.ts';

/** Adds a running target.c, which takes orders about its own memory. */
export const test = base.extend<{
  target: {
    pid: number;
    tell(order: string, a?: bigint | number, b?: number, path?: string): Promise<bigint>;
    kill(): Promise<unknown>;
  };
}>({
  async target({ folder }, provide) {
    test.skip(lacksLinux());
    const program = folder.path('target');
    execFileSync('cc', ['-o', program, 'test/integration/capture/target.c', '-pthread']);
    const child = spawn(program);
    const ended = once(child, 'close');
    const answers = createInterface(child.stdout)[Symbol.asyncIterator]();
    await answers.next();
    const kill = () => (child.kill('SIGKILL'), ended);
    await provide({
      pid: child.pid!,
      async tell(order, a = 0, b = 0, path = '') {
        child.stdin.write(`${order} ${a} ${b} ${path}\n`);
        return BigInt((await answers.next()).value);
      },
      kill,
    });
    await kill();
  },
});
