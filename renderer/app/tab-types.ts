import type { ReactNode } from 'react';
import type { EngineApi } from '../../core/api/index.ts';
import type { OpenedSource } from '../../core/api/sources.ts';
import type { ErrorInfo } from '../../core/errors.ts';
import type { PageCache } from './page-cache.ts';
import type { HexState } from './selection.ts';

export interface SourceTab {
  readonly kind: 'source';
  /** The source's id. */
  readonly id: string;
  readonly source: OpenedSource;
  readonly pages: PageCache;
  readonly view: HexState;
  /** The id of a view mode. */
  readonly mode: string;
}

export type OpenRequest = Parameters<EngineApi['openSource']>[0];

/** A source that is being opened, or could not be. */
export interface OpeningTab {
  readonly kind: 'opening';
  readonly id: string;
  readonly title: string;
  readonly request: OpenRequest;
  readonly error?: ErrorInfo;
}

/** Anything else, such as a comparison. It is mounted only while it is showing. */
export interface CustomTab {
  readonly kind: 'custom';
  readonly id: string;
  readonly title: string;
  readonly content: ReactNode;
}

export type Tab = SourceTab | OpeningTab | CustomTab;
