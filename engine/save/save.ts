import type { SaveResult } from '../../core/save/result.ts';
import { openInput, type SourceLike } from '../open/open.ts';
import { contentOf } from '../sources/plain-content.ts';
import { checkSaveOptions, type SaveOptions } from './options.ts';
import type { Saved } from './receipt.ts';
import { saveContent } from './save-content.ts';

/**
 * Saves a source, or a range of it, to `output` (`-` is standard output): atomic, flushed, hashed
 * and read back. A failure is a `MemspanError` whose `bytesWritten` says how many bytes got out.
 */
export async function save(
  source: SourceLike,
  output: string,
  options: SaveOptions = {},
): Promise<SaveResult> {
  checkSaveOptions(options);
  const input = await openInput(source, options);
  try {
    const saveIt = async (): Promise<Saved> => {
      const content = await contentOf(input, options);
      return { content, result: await saveContent(content, output, options) };
    };
    if (options.receipt === undefined) return (await saveIt()).result;
    const { withReceipt } = await import('./receipt.ts');
    return await withReceipt(options.receipt, output, options, saveIt, input);
  } finally {
    // By now the file has its name, or there is a better error to report.
    await input.close().catch(() => {});
  }
}
