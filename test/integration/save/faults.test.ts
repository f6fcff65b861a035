import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { save } from '../../../engine/index.ts';
import { listUnfinishedSaves } from '../../../engine/save/unfinished.ts';
import { errorNamed } from '../../../native/os/error.ts';
import { os } from '../../../native/os/index.ts';
import { expectSameBytes, seededBytes, sha256 } from '../../support/bytes.ts';
import { tempFolder } from '../../support/folder.ts';
import { counterBytes } from '../../support/patterns.ts';
import { heldUnder } from '../../support/resources.ts';

/** Their contract is that they cannot fail. */
const INFALLIBLE = [
  'preferLargePages',
  'cancelTransfers',
  'exitNow',
  'borrow',
  'constructor',
  'bytesReadFromDevices',
];

/**
 * Makes call number `plan.failAt` of the OS interface fail, before it has done its work or after, and
 * counts the live mappings.
 */
function sabotageOs(afterItsWork: boolean) {
  const plan = { failAt: -1, calls: 0, failed: undefined as string | undefined, mappings: 0 };

  function watch(result) {
    if (result?.reopen) sabotage(result, Object.getOwnPropertyNames(Object.getPrototypeOf(result)));
    if (!result?.release) return result;
    plan.mappings++;
    return { address: result.address, release: () => (plan.mappings--, result.release()) };
  }

  function sabotage(owner, names: string[]) {
    for (const name of names.filter((each) => !INFALLIBLE.includes(each))) {
      const real = owner[name].bind(owner);
      const isImmediate = /Sync$|^allocate$|^map$|osition$/.test(name);
      owner[name] = (...args) => {
        if (plan.calls++ !== plan.failAt) {
          return isImmediate ? watch(real(...args)) : real(...args).then(watch);
        }
        plan.failed = name;
        if (isImmediate) throw errorNamed('EIO');
        // A descriptor is gone even when closing it fails.
        return Promise.resolve((afterItsWork || name === 'close') && real(...args))
          .then((result) => result?.close?.())
          .finally(() => Promise.reject(errorNamed('EIO')));
      };
    }
  }

  const original = { ...os };
  sabotage(
    os,
    Object.keys(os).filter((name) => typeof os[name] === 'function'),
  );
  onTestFinished(() => void Object.assign(os, original));
  return plan;
}

const SIZE = 20_001;
const NEW = counterBytes(SIZE);
const OLD = seededBytes(30_000);

const SAVES = [
  ['a file over an old one', 'file', { force: true }],
  ['a buffer to a new file', `pattern:counter:${SIZE}`, {}],
  ['a buffer, unbuffered', `pattern:counter:${SIZE}`, { force: true, direct: true }],
  ['a buffer, written through', `pattern:counter:${SIZE}`, { writeThrough: true }],
  ['a file, resumed', 'file', { force: true, resume: true }],
  ['a file, appended', 'file', { append: true }],
  ['a file, appended to none', 'file', { append: true, isNew: true }],
  ['a file, into another', 'file', { seek: 100 }],
];

/** What each sentence of an error claims of the destination. */
const CLAIMS = [
  [/is unchanged|were taken back/, (found) => found?.equals(OLD)],
  [/was not created/, (found) => found === undefined],
  [/Only its first 30,000 bytes/, (found) => found?.subarray(0, OLD.length).equals(OLD)],
  [/Only its first 0 bytes/, (found) => found !== undefined],
  [/changed in place/, (found) => found?.length === OLD.length],
];

describe.each([
  ['fails', false],
  ['does its work and reports failure', true],
])('when any one OS call %s', (_how, afterItsWork) => {
  test.each(SAVES)(
    'saving %s loses nothing, and says what is on disk',
    async (_, spec, options) => {
      const folder = tempFolder();
      const source = spec === 'file' ? folder.write('source', NEW) : spec;
      const [output, partial] = [folder.path('out'), folder.path('out.memspan-partial')];
      const old =
        !options.isNew && (options.force || options.append || options.seek) ? OLD : undefined;
      const kept = old && options.append ? OLD : OLD.subarray(0, options.seek ?? 0);
      const whole = Buffer.concat([kept, NEW, OLD.subarray(options.seek + SIZE || OLD.length)]);
      const plan = sabotageOs(afterItsWork);
      const failedCalls = new Set();

      for (let failAt = 0; ; failAt++) {
        for (const path of [output, partial]) rmSync(path, { force: true });
        if (old) writeFileSync(output, old);
        if (options.resume) writeFileSync(partial, NEW.subarray(0, 5000));
        Object.assign(plan, { failAt, calls: 0, failed: undefined });
        const outcome = await save(source, output, { ...options, chunk: 8192 }).catch(
          (error) => error,
        );
        plan.failAt = -1;

        const place = `call ${failAt}, ${plan.failed}: ${outcome.message}`;
        const found = existsSync(output) ? readFileSync(output) : undefined;
        if (outcome instanceof Error) {
          expect(outcome.message, place).toContain('EIO');
          const claims = CLAIMS.filter(([words]) => words.test(outcome.message));
          for (const [, holds] of claims) expect(holds(found), place).toBe(true);
          const mayDiffer = claims.length > 0 && (options.seek || (options.append && afterItsWork));
          if (!mayDiffer) expect(found && sha256(found), place).toBe(old && sha256(old));
          if (!options.resume) expect(existsSync(partial), place).toBe(outcome.partial === partial);
          if (plan.failed === 'rename') expectSameBytes(partial, NEW);
        } else {
          expect([outcome.verified, sha256(found), existsSync(partial)], place).toEqual([
            true,
            sha256(whole),
            false,
          ]);
        }
        expect([heldUnder(folder.root), plan.mappings], place).toEqual([[], 0]);
        if (outcome.partial) {
          expect(await listUnfinishedSaves(), place).toContainEqual(
            expect.objectContaining({ partial }),
          );
        }
        if (!plan.failed) break;
        failedCalls.add(plan.failed);
      }
      expect([...failedCalls]).toEqual(
        expect.arrayContaining(['open', 'tryLock', 'write', 'flush', 'read', 'close']),
      );
    },
  );
});
