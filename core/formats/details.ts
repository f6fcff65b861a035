import type { NoteRemedy } from '../remedy.ts';
import type { HexTextLayout } from './hex-text-options.ts';

export interface Module {
  /** Without its folder. */
  readonly name: string;
  readonly path?: string;
  readonly base: bigint;
  readonly size: bigint;
}

/** What a source says of the program that its bytes came from. */
export interface ImageDetails {
  readonly arch?: string;
  readonly faultAddress?: bigint;
  /** Where a firmware image starts to run. */
  readonly startAddress?: bigint;
  readonly modules: readonly Module[];
  readonly threads: readonly { readonly id: number }[];
  readonly warnings: readonly string[];
  readonly remedies?: readonly NoteRemedy[];
  /** For hex text, the layout that was found. */
  readonly hexText?: HexTextLayout;
}

export const NO_DETAILS: ImageDetails = { modules: [], threads: [], warnings: [] };
