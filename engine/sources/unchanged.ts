import { MemspanError } from '../../core/errors.ts';
import type { SourceFile } from '../../native/source-file.ts';
import type { Source } from './source.ts';

const CHANGED = 'has changed since it was opened';

/**
 * The one check that what was just read is one version of its file. If the file has been written
 * to, `lookAgain` says whether those bytes are still the same, or rejects. Resolves to notes.
 */
export async function checkUnchanged(
  file: SourceFile | undefined,
  lookAgain: () => Promise<'same' | 'unknown'>,
): Promise<string[]> {
  if (!(await file?.hasChanged())) return [];
  return (await lookAgain()) === 'same'
    ? [`The source file ${CHANGED}; a second read found the saved bytes still the same.`]
    : [`The source file ${CHANGED}, so the result may mix two versions of it.`];
}

/** For an answer that can carry no note, such as a verdict or a hash. Live bytes are meant to change. */
export async function assertUnchanged({ name, parts }: Source): Promise<void> {
  await checkUnchanged(parts.live ? undefined : parts.bytes.file, () => {
    const advice = 'Read it again when nothing is writing to it.';
    throw new MemspanError('source-changed', `${name} ${CHANGED}. ${advice}`);
  });
}
