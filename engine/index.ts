export { Cursor, type ByteOrder, type CursorOptions } from '../core/memory/cursor.ts';
export type { SourceDescription } from '../core/sources/description.ts';
export { MemspanError, type ErrorCode } from '../core/errors.ts';
export type { HexTextLayout, HexTextOptions } from '../core/formats/hex-text-options.ts';
export { parseHexText, type ParsedHexText } from '../core/formats/parse-hex-text.ts';
export type { ExportFormat, SourceFormat } from '../core/formats/table.ts';
export type { HashAlgorithm, HashValue } from '../core/hashes.ts';
export type { DumpEstimate, ProcessInfo } from '../core/sources/process.ts';
export type { Progress, Stage } from '../core/progress.ts';
export type { Range } from '../core/memory/range.ts';
export type { NoteRemedy, Remedy } from '../core/remedy.ts';
export type { ReadBack, SaveResult } from '../core/save/result.ts';
export type { ByteSource, Region } from '../core/memory/source.ts';
export type { PoolBuffer } from '../native/buffer-pool.ts';
export { OsError } from '../native/os/error.ts';
export { Span } from '../native/span.ts';
export { FileWriter } from '../native/writer/file-writer.ts';
export type { OpenMode } from '../native/writer/open-path.ts';
export type { WriterOptions } from '../native/writer/options.ts';
export type { WriteRequest, WriteTarget } from '../native/writer/target.ts';
export { writeAll, type WriteAllOptions, type WriteCounts } from '../native/writer/write-all.ts';
export type { WriterStats } from '../native/writer/write-queue.ts';
export { estimateDump, listProcesses } from './capture/processes.ts';
export type { SaveOptions } from './save/options.ts';
export { save } from './save/save.ts';
export { openSource, type SourceLike } from './open/open.ts';
export type { OpenSourceOptions, Source } from './sources/source.ts';
export type {
  Diagnosis,
  DiagnosisKind,
  Difference,
  DifferenceKind,
  ReceiptResult,
  VerifyResult,
} from '../core/verify/result.ts';
export { verifyReceipt, type VerifyReceiptOptions } from './verify/receipt.ts';
export { verify, type VerifyOptions } from './verify/verify.ts';
