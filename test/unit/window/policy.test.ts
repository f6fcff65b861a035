import { expect, test } from 'vitest';
import { z } from 'zod';
import { hostApi } from '../../../core/api/host.ts';
import { engineApi } from '../../../core/api/index.ts';
import { guardedApi } from '../../../electron/policy.ts';

const TABLE = { ...engineApi, ...hostApi };
const LIBRARY = 'lib:/a.so#f';
const DENIED = { code: 'permission-denied' };

/** Handlers that answer with their own name, behind the policy. */
function guarded(confirm, handlers = {}) {
  const echoes = Object.fromEntries(Object.keys(TABLE).map((name) => [name, async () => name]));
  return guardedApi({ ...echoes, listUnfinishedSaves: async () => [], ...handlers }, confirm);
}

const pathArguments = Object.entries(TABLE).flatMap(([name, { args }]) =>
  Object.entries(z.toJSONSchema(args, { unrepresentable: 'any', io: 'input' }).properties)
    .filter(([, schema]) => JSON.stringify(schema).includes('"maxLength":32768'))
    .map(([argument]) => `${name}.${argument}`),
);

test('every argument that is a path is checked, but for the list of recent files', async () => {
  const api = guarded(async () => false);
  const unchecked = [];
  for (const entry of pathArguments) {
    const [name, argument] = entry.split('.');
    const error = await api[name]({ [argument]: LIBRARY }).catch((reason) => reason);
    if (error.code !== DENIED.code) unchecked.push(entry);
  }
  expect(pathArguments).toContain('startReceiptCheck.file');
  expect(unchecked).toEqual(['changeSettings.recent']);
});

test('questions come one at a time, and only a yes is remembered', async () => {
  const log = [];
  const api = guarded(async (spec) => {
    log.push(spec);
    await new Promise(setImmediate);
    log.push('answered');
    return spec === LIBRARY;
  });
  const other = 'lib:/a.so#g';
  const calls = [other, LIBRARY, LIBRARY, other, '/lib:a', 'pid:1'].map((spec) =>
    api.openSource({ spec }).catch(({ code }) => code),
  );
  const [yes, no] = ['openSource', DENIED.code];
  expect(await Promise.all(calls)).toEqual([no, yes, yes, no, yes, yes]);
  expect(log).toEqual([other, LIBRARY, other].flatMap((spec) => [spec, 'answered']));
});

test.each([
  ['startSave', { settings: { force: true } }],
  ['exportFrame', { force: true }],
  ['exportBookmarks', { force: true }],
])('%s replaces a file only if the save dialog asked about one', async (name, forced) => {
  const pickDestination = async ({ title }) => ({ destination: title, replaces: title === '/old' });
  const api = guarded(async () => true, { pickDestination });
  for (const title of ['/old', '/new']) await api.pickDestination({ title });
  expect(await api[name]({ destination: '/old', ...forced })).toBe(name);
  expect(await api[name]({ destination: '/new' })).toBe(name);
  await expect(api[name]({ destination: '/new', ...forced })).rejects.toMatchObject(DENIED);
});

test.each([true, false])(
  'a chosen file may be replaced later only if the user agrees: %s',
  async (agrees) => {
    const destination = '/new';
    const pickDestination = async () => ({ destination, replaces: false });
    const api = guarded(async () => false, { pickDestination, confirmReplace: async () => agrees });
    await expect(api.confirmReplace({ destination })).rejects.toMatchObject(DENIED);
    await api.pickDestination({});
    await api.confirmReplace({ destination });
    const forced = api.startSave({ destination, settings: { force: true } });
    expect(await forced.catch(({ code }) => code)).toBe(agrees ? 'startSave' : DENIED.code);
  },
);

test('an unfinished save may be resumed and shown, but its destination not overwritten', async () => {
  const destination = '/unfinished';
  const listUnfinishedSaves = async () => [{ destination, source: '/source' }];
  const api = guarded(async () => false, { listUnfinishedSaves });
  await expect(api.startSave({ destination })).rejects.toMatchObject(DENIED);
  expect(await api.resumeSave({ destination })).toBe('resumeSave');
  expect(await api.showInFolder({ destination })).toBe('showInFolder');
  const forced = api.startSave({ destination, settings: { force: true } });
  await expect(forced).rejects.toMatchObject(DENIED);
});
