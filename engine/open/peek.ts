import { detectFormat, DETECTION_SIZE, mayBeDump } from '../../core/formats/detect.ts';
import type { SourceFormat } from '../../core/formats/table.ts';
import type { RangeRequest } from '../../core/memory/source.ts';
import { withPrefix } from '../../core/memory/stream.ts';
import type { SequentialInput } from '../sources/sequential.ts';

/**
 * Finds out whether a pipe carries a dump, and gives it back with no byte missing. It waits for
 * more, and reads past the range that was asked for, only while the start could still be a dump's.
 */
export async function peekForDump(
  input: SequentialInput,
  options: RangeRequest & { as?: SourceFormat },
): Promise<{ input: SequentialInput; isDump: boolean }> {
  const { as, at = 0, size = DETECTION_SIZE } = options;
  if (as !== undefined || input.endless || input.stream.skip)
    return { input, isDump: (as ?? 'raw') !== 'raw' };
  const buffer = new Uint8Array(DETECTION_SIZE);
  let head = buffer.subarray(0, 0);
  try {
    let room = buffer.subarray(0, Math.max(1, Number(at) + Number(size)));
    while (room.length > 0 && mayBeDump(head)) {
      const count = await input.stream.read(room);
      if (count === 0) break;
      head = buffer.subarray(0, head.length + count);
      room = buffer.subarray(head.length);
    }
  } catch (error) {
    await input.close();
    throw error;
  }
  return {
    input: { ...input, stream: { size: input.stream.size, ...withPrefix(head, input.stream) } },
    isDump: detectFormat(head).format !== undefined,
  };
}
