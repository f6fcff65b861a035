/**
 * All that the front ends may use of the engine and the native layer; the linter allows them no other
 * import from either. Unlike `index.ts`, the library's entry, it is not public and may change.
 * The Playwright kit takes what it can from `index.ts`, since its own types are published.
 */
export { BufferPool, type PoolBuffer } from '../native/buffer-pool.ts';
export { viaNode } from '../native/os/error.ts';
export { os } from '../native/os/index.ts';
export { packageFile } from '../native/package-files.ts';
export { overriding, type WriteTarget } from '../native/writer/target.ts';
export { writeAll } from '../native/writer/write-all.ts';
export { Engine } from './api/engine.ts';
export { OpenSources } from './api/context.ts';
export { ARRIVALS_SHOWN, arrivalsInto } from './api/sources.ts';
export { saveBookmarks } from './bookmark-store.ts';
export { estimateDump, listProcesses } from './capture/processes.ts';
export { exportFrame } from './frames/export.ts';
export { openInput, openSource, openAfresh, openCopy, openLazily } from './open/open.ts';
export { readPageFile } from './page.ts';
export { ProgressMeter } from './progress-meter.ts';
export { ContentReader } from './save/content-reader.ts';
export type { SaveOptions } from './save/options.ts';
export { partialPathOf } from './save/partial-file.ts';
export { readReceiptJson } from './save/read-receipt.ts';
export { ReceiptError, withReceipt, type Saved } from './save/receipt.ts';
export { saveContent } from './save/save-content.ts';
export { save } from './save/save.ts';
export {
  discardUnfinishedSave,
  listUnfinishedSaves,
  recordFor,
  resumeSave,
} from './save/unfinished.ts';
export { search } from './search/search.ts';
export { stringLines } from './search/string-lines.ts';
export { blocksOf } from './sources/blocks.ts';
export type { Content } from './sources/content.ts';
export { decodeIfAsked } from './sources/decode.ts';
export { contentOf } from './sources/plain-content.ts';
export type { SequentialInput } from './sources/sequential.ts';
export { Source } from './sources/source.ts';
export { assertUnchanged } from './sources/unchanged.ts';
export { stateFolder } from './state-folder.ts';
export { hashSource } from './verify/hash.ts';
export type { ReadOptions } from './verify/inputs.ts';
export { verifyReceipt } from './verify/receipt.ts';
export { compareSources, type VerifyOptions } from './verify/verify.ts';
