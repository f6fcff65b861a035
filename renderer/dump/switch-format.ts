import type { OpenedSource } from '../../core/api/sources.ts';
import type { HexTextOptions } from '../../core/formats/hex-text-options.ts';
import { formatNamed, type SourceFormat } from '../../core/formats/table.ts';
import { parseSpec } from '../../core/sources/kinds.ts';
import { api } from '../app/backend.ts';
import { confirmClose, tabFor } from '../app/sources.ts';
import { replaceTab, type SourceTab } from '../app/tabs.ts';

/** Whether it is a file's bytes, which can be read in more than one way. */
export function hasFormats({ format, spec }: OpenedSource): boolean {
  return formatNamed(format) !== undefined && !parseSpec(spec ?? '').remote;
}

/** Every address means something else afterwards, so the tab starts afresh. */
export async function switchFormat(
  tab: SourceTab,
  as: SourceFormat,
  hexText?: HexTextOptions,
): Promise<void> {
  if ((as === tab.source.format && !hexText) || !(await confirmClose(tab))) return;
  const source = await api.switchFormat({ id: tab.id, as, ...hexText });
  replaceTab(tab.id, tabFor(source));
}
