import { expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { asJob, guardedApi, POLICY } from '../../../agent/socket/policy.ts';
import { engineApi } from '../../../core/api/index.ts';

test('a row that the policy does not know is refused', async () => {
  Object.assign(engineApi, { eraseDisk: engineApi.listJobs });
  onTestFinished(() => void Reflect.deleteProperty(engineApi, 'eraseDisk'));
  const api = guardedApi({ engine: { api: { eraseDisk: async () => 'erased' } } } as never);
  await expect(Reflect.get(api, 'eraseDisk')({})).rejects.toMatchObject({
    code: 'permission-denied',
  });
});

test('no row that is passed straight on takes a path', () => {
  const takesPath = (name: string) => {
    const { args } = Reflect.get(engineApi, name);
    const schema = z.toJSONSchema(args, { unrepresentable: 'any', io: 'input' });
    return JSON.stringify(schema).includes('"maxLength":32768');
  };
  const passed = Object.entries(POLICY).filter(([, rule]) => rule === 'allow' || rule === asJob);
  expect(takesPath('startSave')).toBe(true);
  expect(passed.map(([name]) => name).filter(takesPath)).toEqual([]);
});
