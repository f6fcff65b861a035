// The part of Vitest that the tests and test/support use, over node:test. The bundler puts it in
// Vitest's place. The tests of one file run one after another.
import * as runner from 'node:test';
import { JestAsymmetricMatchers, JestChaiExpect, JestExtend } from '@vitest/expect';
import * as chai from 'chai';

const TEST_MILLISECONDS = 120_000;

for (const plugin of [JestExtend, JestChaiExpect, JestAsymmetricMatchers]) chai.use(plugin);

export const { expect } = chai;
export const afterAll = runner.after;

let cleanUps: (() => unknown)[] = [];

export function onTestFinished(cleanUp: () => unknown) {
  cleanUps.unshift(cleanUp);
}

export function test(name: string, body: (context: { skip(): void }) => unknown) {
  void runner.test(name, { timeout: TEST_MILLISECONDS }, async (context) => {
    const own: typeof cleanUps = (cleanUps = []);
    context.after(async () => {
      for (const cleanUp of own) await cleanUp();
    });
    await body({ skip: () => context.skip() });
  });
}
